import { isDeepStrictEqual } from "node:util";
import { isolate } from "../values/isolate.js";
import type { Config } from "./graph.js";

const settingOf = (config: Config, key: string): unknown =>
  Object.hasOwn(config, key) ? config[key] : undefined;

/** A view of config that notes what is read, to tell later whether another config would give the same nodes. */
export class ConfigReads {
  readonly config: Config;
  /** The copy catches a list or an object that was changed in place. */
  private readonly seen = new Map<string, { value: unknown; copy: unknown; isSet: boolean }>();
  private listedKeys: readonly string[] | undefined;

  constructor(private readonly original: Config) {
    this.config = new Proxy(original, {
      get: (_, key) => (typeof key === "string" ? this.note(key).value : undefined),
      has: (_, key) => typeof key === "string" && this.note(key).isSet,
      getOwnPropertyDescriptor: (target, key) => {
        if (typeof key === "string") this.note(key);
        return Reflect.getOwnPropertyDescriptor(target, key);
      },
      ownKeys: (target) => (this.listedKeys = Object.keys(target)),
      set: () => false,
    });
  }

  /** The keys that were read so far. */
  keys(): string[] {
    return [...this.seen.keys()];
  }

  get isEmpty(): boolean {
    return this.seen.size === 0 && this.listedKeys === undefined;
  }

  holdFor(config: Config): boolean {
    if (this.listedKeys && !isDeepStrictEqual(this.listedKeys, Object.keys(config))) return false;
    for (const [key, { value, copy, isSet }] of this.seen) {
      const isSame = Object.is(value, settingOf(config, key)) && isSet === Object.hasOwn(config, key);
      if (!isSame || (value !== copy && !isDeepStrictEqual(value, copy))) return false;
    }
    return true;
  }

  private note(key: string): { value: unknown; isSet: boolean } {
    let read = this.seen.get(key);
    if (!read) {
      const value = settingOf(this.original, key);
      read = { value, copy: isolate(value), isSet: Object.hasOwn(this.original, key) };
      this.seen.set(key, read);
    }
    return read;
  }
}
