import { messageOf } from "../errors.js";
import type { GraphAdapter } from "../execution/adapter.js";
import type { Step } from "../execution/plan.js";
import type { FlowNode } from "../graph/node.js";
import { uniqueName } from "../hash.js";
import { Entry, LostValue, type EntryFacts, type Recipe } from "./entry.js";
import { explainRun } from "./explain.js";
import { changedFile, recordFileReads, type FileReads } from "./file-reads.js";
import type { Reach } from "./fingerprints.js";
import type { Foreseen } from "./foresee.js";
import { isolate } from "./isolate.js";
import type { Dossier, Memory } from "./memory.js";
import type { Settled } from "./settled.js";
import { isObject } from "./shape.js";
import { estimateBytes } from "./size.js";
import { holdsCode, isUsedUpByReading, remoteValuesIn, versionOf } from "./traits.js";

/** A value within a run. One that was given from outside has no version until one is needed. */
export interface Held {
  readonly value: unknown;
  readonly version?: string;
}

/** One run of one node. */
export interface Attempt {
  readonly inquiry: Inquiry;
  readonly files: FileReads;
  succeed(value: unknown, milliseconds: number): Held;
  fail(error: unknown): void;
}

export interface Inquiry {
  readonly node: FlowNode;
  readonly dossier: Dossier;
  readonly reach: Reach;
  readonly recipe: Recipe;
  readonly key: string;
}

/** Finds and keeps the values of one run. */
export class Recollection {
  private readonly givenVersions = new Map<Held, string>();
  private readonly watches = new Set<() => void>();
  private readonly foreseen = new Map<string, Entry>();
  private readonly round: number | undefined;

  constructor(
    private readonly memory: Memory,
    private readonly adapter: GraphAdapter | undefined,
    private readonly isAside: boolean,
    private readonly settled: Settled | undefined,
  ) {
    this.round = settled?.round;
  }

  /** `depths`: how the arguments are spread over a fan-out, which decides the result as much as they do. */
  inquire(node: FlowNode, sources: readonly Held[], depths?: readonly number[]): Inquiry {
    const reach = this.memory.fingerprints.of(node.madeFrom);
    const args = sources.map((source) => source.version ?? this.versionOfGiven(source));
    const code = depths ? `${reach.hash}/${depths}/${!!node.fanOut}` : reach.hash;
    let key = code;
    for (const version of args) key += `|${version}`;
    return {
      node,
      reach,
      key,
      recipe: { code, args, reached: reach.reached },
      dossier: this.memory.dossierOf(node.identity),
    };
  }

  /** The remembered value, if it still holds. Looking does not count as using it. */
  find(inquiry: Inquiry): Entry | undefined {
    if (inquiry.node.cache === "recompute") return undefined;
    const entry = inquiry.dossier.entries.get(inquiry.key);
    return entry && this.holds(entry, inquiry) ? entry : this.findOnDisk(inquiry);
  }

  findReleased(inquiry: Inquiry): Entry | undefined {
    const { released } = inquiry.dossier;
    return released?.key === inquiry.key &&
      inquiry.node.cache !== "recompute" &&
      this.holds(released.entry, inquiry)
      ? released.entry
      : undefined;
  }

  /** These serve this run, even if its own values push them out of the memory before their turn. */
  countOn(foreseen: readonly Foreseen[]): void {
    for (const { inquiry, entry } of foreseen) this.foreseen.set(fullKey(inquiry), entry);
  }

  recall(inquiry: Inquiry): Entry | undefined {
    const entry = this.find(inquiry);
    if (!entry) {
      const spare = this.foreseen.size > 0 ? this.foreseen.get(fullKey(inquiry)) : undefined;
      return spare && this.holds(spare, inquiry) ? spare : undefined;
    }
    const { dossier, key } = inquiry;
    if (dossier.entries.get(key) === entry) this.memory.use(dossier, entry, this.isAside);
    else this.memory.keep(dossier, key, entry, this.isAside);
    if (this.memory.disk && !entry.isOnDisk) this.writeToDisk(inquiry, entry);
    return entry;
  }

  /** The step has this value. An alias has no inquiry. */
  settle(step: Step, held: Held | undefined, inquiry?: Inquiry): void {
    if (!this.settled || this.settled.round !== this.round || !(held instanceof Entry)) return;
    if (!inquiry || inquiry.dossier.entries.get(inquiry.key) === held)
      this.settled.offer(step, held, inquiry?.reach);
  }

  recallSettled({ identity }: FlowNode, entry: Entry): Entry {
    if (this.settled?.offers(entry)) this.memory.use(this.memory.dossierOf(identity), entry, this.isAside);
    return entry;
  }

  attempt(inquiry: Inquiry): Attempt {
    const { node, dossier, key, recipe, reach } = inquiry;
    const cause = explainRun(inquiry);
    const files: FileReads = new Map();
    const stopRecording = recordFileReads(files, { andWrites: true });
    const end = () => {
      stopRecording();
      this.watches.delete(end);
      this.memory.fingerprints.excuseWrites(reach);
    };
    this.watches.add(end);
    return {
      inquiry,
      files,
      succeed: (result, milliseconds) => {
        end();
        const value = isolate(result);
        const facts = {
          identity: node.identity,
          recipe,
          files,
          milliseconds,
          cause,
          version: versionOf(value, dossier.released !== undefined),
          classes: reach.classes.length > 0 && holdsCode(value) ? reach.classes : undefined,
        };
        const entry = new Entry(facts, { value });
        dossier.failure = undefined;
        if (dossier.forgotten) dossier.forgotten.reason = undefined;
        if (isUsedUpByReading(value)) return (this.memory.discard(dossier, key), entry);
        this.memory.keep(dossier, key, entry, this.isAside);
        this.memory.charge(entry, estimateBytes(value));
        this.writeToDisk(inquiry, entry);
        return entry;
      },
      fail: (error) => {
        end();
        dossier.failure = { key, message: messageOf(error) };
      },
    };
  }

  close(): void {
    for (const end of this.watches) end();
  }

  private versionOfGiven(given: Held): string {
    let version = this.givenVersions.get(given);
    if (version === undefined) {
      const { hash, unseen } = this.memory.fingerprints.of([given.value]);
      version = unseen.length > 0 && !this.memory.seesChanges ? uniqueName() : hash;
      this.givenVersions.set(given, version);
    }
    return version;
  }

  private holds({ facts, loadedValue }: Entry, { reach }: Inquiry): boolean {
    if (facts.classes?.some((each) => !reach.classes.includes(each))) return false;
    if (facts.files.size > 0 && changedFile(facts.files) !== undefined) return false;
    return (
      !isObject(loadedValue) || remoteValuesIn(loadedValue).every((remote) => remote.isUsableBy(this.adapter))
    );
  }

  private findOnDisk(inquiry: Inquiry): Entry | undefined {
    const { node, dossier, key, recipe } = inquiry;
    const stored = node.cache === "disable" ? undefined : this.memory.disk?.find(fullKey(inquiry));
    if (!stored || stored.writtenAt <= (dossier.forgotten?.at ?? 0)) return undefined;
    const { version, milliseconds } = stored;
    const cause = "it was read from the disk cache";
    const facts: EntryFacts = {
      identity: node.identity,
      recipe,
      version,
      milliseconds,
      cause,
      files: new Map(stored.files),
    };
    const load = () => {
      try {
        const value = stored.load();
        if (dossier.entries.get(key) === entry) this.memory.charge(entry, estimateBytes(value));
        return value;
      } catch (error) {
        if (error instanceof LostValue) this.memory.discard(dossier, key);
        throw error;
      }
    };
    const entry = new Entry(facts, { load });
    entry.isOnDisk = true;
    return this.holds(entry, inquiry) ? entry : undefined;
  }

  private writeToDisk(inquiry: Inquiry, entry: Entry): void {
    const { node, reach } = inquiry;
    if (!this.memory.disk || (node.cache ?? "default") !== "default") return;
    // What is known by its identity alone means nothing to another process.
    if (reach.unseen.length > 0) return this.memory.disk.passOver(node.partOf ?? node.name);
    const { version, milliseconds, files } = entry.facts;
    this.memory.disk.write(fullKey(inquiry), { version, milliseconds, files: [...files] }, entry.value);
    entry.isOnDisk = true;
  }
}

const fullKey = ({ node, key }: Inquiry) => `${node.identity}\n${key}`;
