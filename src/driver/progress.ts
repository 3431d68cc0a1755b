import type { LifecycleHooks } from "../runtime/adapter.js";

export interface Progress {
  /** Nodes that have finished. A node inside a fan-out counts once, at its first item. */
  readonly done: number;
  readonly total: number;
  /** The node that started last. */
  readonly label: string;
}

export interface ProgressView {
  draw(progress: Progress): void;
  /** Called when a run ends, if it was drawn at all. */
  finish(progress: Progress, succeeded: boolean): void;
}

export interface ProgressOptions {
  /** Milliseconds that a run may take without being drawn. */
  readonly delay?: number;
  /** The least milliseconds between two drawings. */
  readonly interval?: number;
}

/** Hooks that count a run's nodes and have `view` draw the count. Runs that overlap share one count. */
export function progressHooks(
  view: ProgressView,
  { delay = 500, interval = 100 }: ProgressOptions = {},
): LifecycleHooks {
  const unfinished = new Set<string>();
  let runs = 0;
  let total = 0;
  let label = "";
  let isDrawn = false;
  let hasFailed = false;
  let dueAt = 0;
  let timer: NodeJS.Timeout | undefined;

  const current = (): Progress => ({ done: total - unfinished.size, total, label });
  // Both the timer and the hooks call this: a busy node blocks timers, and a waiting node calls no hook.
  const drawIfDue = () => {
    const wait = dueAt - performance.now();
    if (wait > 0) {
      timer ??= setTimeout(() => {
        timer = undefined;
        drawIfDue();
      }, wait).unref();
      return;
    }
    isDrawn = true;
    dueAt = performance.now() + interval;
    view.draw(current());
  };

  return {
    beforeGraph({ nodes }) {
      if (runs++ === 0) {
        unfinished.clear();
        total = 0;
        isDrawn = hasFailed = false;
        dueAt = performance.now() + delay;
      }
      for (const { name, role } of nodes) {
        if (role === "alias" || unfinished.has(name)) continue;
        unfinished.add(name);
        total++;
      }
    },
    beforeNode({ node }) {
      label = node.name;
      drawIfDue();
    },
    afterNode({ node, status }) {
      if (status !== "failed") unfinished.delete(node.name);
      if (runs > 0) drawIfDue();
    },
    afterGraph({ succeeded }) {
      hasFailed ||= !succeeded;
      if (--runs > 0) return;
      clearTimeout(timer);
      timer = undefined;
      if (!hasFailed) unfinished.clear();
      if (isDrawn) view.finish(current(), !hasFailed);
    },
  };
}

interface Terminal {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

const BAR_WIDTH = 24;
const LOG_INTERVAL = 5000;

/** A bar that updates in place on a terminal. Anywhere else, such as a log, it is a line every few seconds. */
export function progressBar(options: ProgressOptions & { readonly stream?: Terminal } = {}): LifecycleHooks {
  const { stream = process.stderr, ...timing } = options;
  const write = ({ done, total, label }: Progress, isLast: boolean) => {
    const bar = "█".repeat(Math.floor((BAR_WIDTH * done) / Math.max(total, 1))).padEnd(BAR_WIDTH, "░");
    const line = `${bar} ${done}/${total} ${label.replace(/\p{Cc}/gu, " ")}`;
    if (!stream.isTTY) stream.write(`${line}\n`);
    // A line that wraps could not be written over.
    else stream.write(`\r${line.slice(0, (stream.columns || 80) - 1)}\x1b[K${isLast ? "\n" : ""}`);
  };
  return progressHooks(
    {
      draw: (progress) => write(progress, false),
      finish: (progress, succeeded) => write({ ...progress, label: succeeded ? "done" : "failed" }, true),
    },
    stream.isTTY ? timing : { interval: LOG_INTERVAL, ...timing },
  );
}
