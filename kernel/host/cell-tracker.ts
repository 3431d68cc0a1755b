import { syncBuiltinESMExports } from "node:module";
import promisedTimers from "node:timers/promises";

type Schedule = (callback: unknown, ...rest: unknown[]) => unknown;

type Callback = (this: unknown, ...args: unknown[]) => void;

/** Terminated inside an immediate, Node loses the immediates queued behind it and spins for ever waiting for them. */
function inOwnTick(callback: Callback): Callback {
  return function (...args) {
    process.nextTick(() => callback.apply(this, args));
  };
}

/** True of the `done` in `new Promise((done) => setTimeout(done))`, which makes that timer a sleep. */
function resolvesPromise(callback: { name: string }): boolean {
  return callback.name === "" && Function.prototype.toString.call(callback).includes("[native code]");
}

/**
 * Knows which cell an output belongs to: in a timer's callback the cell that set the timer, otherwise the
 * latest cell. AsyncLocalStorage would follow more, but on Node 20 it slows every promise in the process.
 *
 * An interrupted cell never wakes from a sleep. A loop that sleeps would otherwise go on behind the scenes.
 */
export class CellTracker<Output extends { readonly interrupted: boolean }> {
  latest: Output | undefined;
  #timerOwner: Output | undefined;

  get current(): Output | undefined {
    return this.#timerOwner ?? this.latest;
  }

  /** A callback that throws, or is terminated, stays the owner until this is called. */
  leaveTimer(): void {
    this.#timerOwner = undefined;
  }

  followTimers(): void {
    const timers = globalThis as unknown as Record<string, Schedule>;
    const enter = (owner: Output | undefined) => (this.#timerOwner = owner);
    for (const name of ["setTimeout", "setInterval", "setImmediate"]) {
      const schedule = timers[name]!;
      const scheduleForCell: Schedule = (callback, ...rest) => {
        if (typeof callback !== "function") return schedule(callback, ...rest);
        const owner = this.current;
        const asOwner: Callback = function (...args) {
          if (owner?.interrupted && name === "setTimeout" && resolvesPromise(callback)) return;
          enter(owner);
          callback.apply(this, args);
          enter(undefined);
        };
        return schedule(name === "setImmediate" ? inOwnTick(asOwner) : asOwner, ...rest);
      };
      // The original's properties include the one that `util.promisify` looks for.
      timers[name] = Object.defineProperties(scheduleForCell, Object.getOwnPropertyDescriptors(schedule));
    }

    const sleep = promisedTimers.setTimeout;
    promisedTimers.setTimeout = (...args) => {
      const owner = this.current;
      return sleep(...args).then((value) => (owner?.interrupted ? new Promise<never>(() => {}) : value));
    };
    syncBuiltinESMExports();
  }
}
