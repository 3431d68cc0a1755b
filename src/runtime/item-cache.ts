import { recordingAlone, type FileReads } from "../tracking/file-reads.js";
import type { FlowNode } from "../graph/node.js";
import { LostValue } from "./cache/entry.js";
import type { VersionedValue } from "./cache/lookup.js";
import type { CacheRequest, Memory } from "./cache/memory.js";
import { RunCache, type Attempt } from "./cache/run-cache.js";
import { isThenable, itemsOf } from "./fan-out.js";

/** Remembers each item of a fan-out by its own arguments, so that only the items that changed run. */
export class ItemCache {
  readonly #cache: RunCache;
  /** Equal items are still computed one by one, and may come out differently. */
  readonly #repeats = new Map<string, number>();
  #isClosed = false;

  constructor(memory: Memory, request: CacheRequest) {
    // An item's value is never the node's latest.
    this.#cache = new RunCache(memory, { ...request, isWhatIf: true });
  }

  /** Adds the files that the item read to `files`. */
  valueOf(
    node: FlowNode,
    args: readonly VersionedValue[],
    files: FileReads,
    compute: (attempt: Attempt) => unknown,
  ): unknown {
    const first = this.#cache.lookupFor(node, args);
    const busy = this.#cache.waitFor(first);
    if (busy) return busy.then(() => this.valueOf(node, args, files, compute));
    const repeat = this.#repeats.get(node.identity + first.key) ?? 0;
    this.#repeats.set(node.identity + first.key, repeat + 1);
    const lookup = { ...first, key: `item ${repeat} ${first.key}` };
    const addFiles = (own: FileReads) => own.forEach((stamp, path) => files.set(path, stamp));
    try {
      const entry = this.#cache.recall(lookup);
      if (entry) return (addFiles(entry.facts.files), entry.value);
    } catch (error) {
      if (!(error instanceof LostValue)) throw error;
    }

    const attempt = this.#cache.attempt(lookup);
    const startedAt = performance.now();
    const succeed = (value: unknown) => {
      // File tracking stopped when the run was interrupted.
      if (this.#isClosed) return value;
      const kept = attempt.succeed(value, performance.now() - startedAt);
      addFiles(attempt.files);
      return kept.value;
    };
    const fail = (error: unknown) => {
      attempt.fail(error);
      throw error;
    };
    try {
      const result = recordingAlone(() => compute(attempt));
      if (!node.fanOut && !isThenable(result)) return succeed(result);
      return Promise.resolve(result)
        .then(node.fanOut && itemsOf)
        .then(succeed, fail);
    } catch (error) {
      return fail(error);
    }
  }

  close(): void {
    this.#isClosed = true;
    this.#cache.close();
  }
}
