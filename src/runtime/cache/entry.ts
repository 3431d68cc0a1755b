import type { FileReads } from "../../tracking/file-reads.js";

/** All that a value was made from. Two computations with equal recipes give the same value. */
export interface Recipe {
  /** The fingerprint of the node's code and of all that it reaches. */
  readonly code: string;
  /** The version of each argument. */
  readonly args: readonly string[];
  /** The fingerprint of each helper and variable that the code reaches, to say which one changed. */
  readonly reached: ReadonlyMap<string, string>;
}

/** A remembered value can no longer be read, and has been forgotten. */
export class LostValue extends Error {}

export interface EntryFacts {
  readonly identity: string;
  readonly recipe: Recipe;
  /** A hash of the value if that is cheap, and otherwise a name for this one computation of it. */
  readonly version: string;
  readonly files: FileReads;
  /** If it read files: the working folder, on which their paths may have depended. */
  readonly directory?: string;
  /** The classes that its code reached, if the value may hold their instances. */
  readonly classes?: readonly object[];
  readonly milliseconds: number;
  /** Why it was computed. */
  readonly cause: string;
}

/** A remembered value. Nobody outside gets the value itself, only copies. */
export class Entry {
  loadedValue: unknown;
  /** An estimate, once the value is in memory. */
  bytes = 0;
  usedAt = 0;
  /** It has been offered to the disk cache, or came from there. */
  isOnDisk = false;
  /** The value was evicted. Its version remains, which is enough to look up the nodes downstream. */
  isReleased = false;
  private load: (() => unknown) | undefined;

  constructor(
    readonly facts: EntryFacts,
    content: { value: unknown } | { load: () => unknown },
  ) {
    if ("load" in content) this.load = content.load;
    else this.loadedValue = content.value;
  }

  static released(facts: EntryFacts): Entry {
    const load = () => {
      throw new LostValue();
    };
    return Object.assign(new Entry(facts, { load }), { isReleased: true });
  }

  get version(): string {
    return this.facts.version;
  }

  get value(): unknown {
    if (this.load) {
      this.loadedValue = this.load();
      this.load = undefined;
    }
    return this.loadedValue;
  }
}
