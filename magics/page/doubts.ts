import type { Affected } from "./footprint.js";
import { nameIn, type Key } from "./keys.js";

/** What the cells above may give otherwise in a run from the top, each with the reason. */
export class Doubts {
  readonly #reasons = new Map<Key, string>();
  /** The reason, if any node or setting may be otherwise. */
  #ofAll: string | undefined;
  readonly #forgotten: { nodes: readonly string[]; at: number }[] = [];

  get isEmpty(): boolean {
    return this.#reasons.size === 0 && this.#ofAll === undefined;
  }

  get ofFlow(): string | undefined {
    return this.#ofAll ?? this.#reasons.get("flow");
  }

  add(affected: Affected, reason: string): void {
    if (affected === "all") return void (this.#ofAll ??= reason);
    for (const key of affected) {
      if (!this.#reasons.has(key)) this.#reasons.set(key, `${nameIn(key)}: ${reason}`);
      if (!/^(variable|declared) /.test(key) && !this.#reasons.has("flow")) this.#reasons.set("flow", reason);
    }
  }

  /** A variable that is declared anew owes nothing to the cells above. */
  remove(key: Key): void {
    this.#reasons.delete(key);
  }

  forget(forgotten: { nodes: readonly string[]; at: number }): void {
    this.#forgotten.push(forgotten);
  }

  about(keys: ReadonlySet<Key>, readAt = Infinity): string | undefined {
    for (const key of keys.size < this.#reasons.size ? keys : this.#reasons.keys())
      if (keys.has(key) && this.#reasons.has(key)) return this.#reasons.get(key);
    if (this.#ofAll !== undefined && [...keys].some((key) => !/^(variable|declared) /.test(key)))
      return this.#ofAll;
    for (const { nodes, at } of this.#forgotten) {
      const name = at > readAt ? nodes.find((node) => keys.has(`node ${node}`)) : undefined;
      if (name !== undefined) return `${name} is computed anew`;
    }
    return undefined;
  }
}
