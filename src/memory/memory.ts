import { totalmem } from "node:os";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { RunRequest } from "../execution/plan.js";
import type { Graph } from "../graph/graph.js";
import type { DiskCache } from "./disk-cache.js";
import { Entry } from "./entry.js";
import { Fingerprints } from "./fingerprints.js";
import { Recollection } from "./recollection.js";
import { Settled } from "./settled.js";

export const DEFAULT_BUDGET = Math.min(2 * 2 ** 30, Math.floor(totalmem() / 4));
const ENTRY_OVERHEAD = 600;
const RETIRED = "retired";

/** What is known of one computation, across the versions of its recipe. */
export interface Dossier {
  readonly entries: Map<string, Entry>;
  /** The version that was last computed or reused. Its facts outlive it, to explain the next run. */
  latest?: Entry;
  /** The latest before this one that had another value. */
  previous?: Entry;
  lastFacts?: Entry["facts"];
  /** What is left of the latest, if the budget had no room for its value. */
  released?: { readonly key: string; readonly entry: Entry };
  failure?: { readonly key: string; readonly message: string };
  /** The user asked for it to be computed again, so what the disk holds from before then does not count. */
  forgotten?: { readonly at: number; reason: string | undefined };
}

export interface MemoryOptions {
  /** In bytes. */
  readonly budget?: number;
  readonly disk?: DiskCache;
  /** The owner reports, through `fingerprints.touch`, all code that could change an opaque input. */
  readonly seesChanges?: boolean;
}

/** Remembered values by the identity of their node and their recipe, within a budget. */
export class Memory {
  readonly fingerprints = new Fingerprints();
  readonly settled = new Settled(this.fingerprints);
  readonly seesChanges: boolean;
  disk: DiskCache | undefined;
  hasReleased = false;
  private limit: number;
  private readonly dossiers = new Map<string, Dossier>();
  private held = 0;
  private releasedSinceCollection = 0;
  private clock = 0;

  constructor({ budget = DEFAULT_BUDGET, disk, seesChanges = false }: MemoryOptions = {}) {
    this.limit = budget;
    this.disk = disk;
    this.seesChanges = seesChanges;
  }

  get bytes(): number {
    return this.held;
  }

  get budget(): number {
    return this.limit;
  }

  set budget(bytes: number) {
    this.limit = bytes;
    this.keepToBudget();
  }

  /** The view of this memory for one run. */
  recollect(
    { adapter, isAside = false }: Pick<RunRequest, "adapter" | "isAside">,
    settled?: Settled,
  ): Recollection {
    this.fingerprints.refresh();
    return new Recollection(this, adapter, isAside, settled);
  }

  /** The values above which this request need not look, if it may skip any. */
  settledFor(graph: Graph, request: RunRequest): Settled | undefined {
    if (request.isAside) return undefined;
    this.settled.review(graph, request);
    return request.skipsSettled && !this.disk && !request.adapter?.runNode ? this.settled : undefined;
  }

  dossierOf(identity: string): Dossier {
    let dossier = this.dossiers.get(identity);
    if (!dossier) this.dossiers.set(identity, (dossier = { entries: new Map() }));
    return dossier;
  }

  hasRun(identity: string): boolean {
    return this.dossiers.get(identity)?.lastFacts !== undefined;
  }

  /** Counts uses of values, so that `Entry.usedAt` can be compared with other events. */
  get now(): number {
    return this.clock;
  }

  use(dossier: Dossier, entry: Entry, isAside: boolean): void {
    entry.usedAt = ++this.clock;
    if (isAside || dossier.latest === entry) return;
    if (dossier.latest && dossier.latest.version !== entry.version) dossier.previous = dossier.latest;
    dossier.latest = entry;
    dossier.lastFacts = entry.facts;
    dossier.released = undefined;
  }

  keep(dossier: Dossier, key: string, entry: Entry, isAside: boolean): void {
    this.retire(dossier, key);
    dossier.entries.set(key, entry);
    this.use(dossier, entry, isAside);
    this.held += ENTRY_OVERHEAD;
  }

  /** Counts the value of a kept entry, which may push others, or itself, out. */
  charge(entry: Entry, bytes: number): void {
    entry.bytes = bytes;
    this.held += bytes;
    this.keepToBudget();
  }

  discard(dossier: Dossier, key: string): void {
    const entry = dossier.entries.get(key);
    if (!entry) return;
    this.settled.withdraw(entry);
    dossier.entries.delete(key);
    if (dossier.latest === entry) dossier.latest = undefined;
    if (dossier.previous === entry) dossier.previous = undefined;
    this.held -= ENTRY_OVERHEAD + entry.bytes;
    this.releasedSinceCollection += entry.bytes;
  }

  forget(identity: string, reason: string): void {
    const dossier = this.dossierOf(identity);
    for (const key of [...dossier.entries.keys()]) this.retire(dossier, key);
    dossier.failure = dossier.released = undefined;
    dossier.forgotten = { at: Date.now(), reason };
  }

  forgetAll(reason: string): void {
    for (const [identity, dossier] of this.dossiers) {
      dossier.latest = undefined;
      if (dossier.lastFacts || dossier.entries.size > 0) this.forget(identity, reason);
    }
  }

  /** The value is never reused again. If it is the latest, it stays to be compared with the next. */
  private retire(dossier: Dossier, key: string): void {
    const entry = dossier.entries.get(key);
    if (!entry || entry !== dossier.latest) return this.discard(dossier, key);
    if (key === RETIRED) return;
    this.settled.withdraw(entry);
    this.discard(dossier, RETIRED);
    dossier.entries.delete(key);
    dossier.entries.set(RETIRED, entry);
  }

  private keepToBudget(): void {
    // Part of the budget is left for what has been let go but not yet collected.
    const slack = this.limit / 8;
    if (this.held > this.limit - slack) {
      const all = [...this.dossiers.values()].flatMap((dossier) =>
        [...dossier.entries].map(([key, entry]) => ({
          dossier,
          key,
          entry,
          isLatest: dossier.latest === entry,
        })),
      );
      const rank = ({ entry, isLatest }: (typeof all)[number]) =>
        entry.bytes > this.limit - slack ? -1 : +isLatest;
      all.sort((a, b) => rank(a) - rank(b) || a.entry.usedAt - b.entry.usedAt);
      for (const { dossier, key, entry, isLatest } of all) {
        if (this.held <= this.limit - (isLatest ? slack : 2 * slack)) break;
        this.discard(dossier, key);
        if (!isLatest || key === RETIRED) continue;
        dossier.released = { key, entry: Entry.released(entry.facts) };
        this.hasReleased = true;
      }
    }
    if (this.releasedSinceCollection > Math.max(slack / 2, 2 ** 23)) {
      this.releasedSinceCollection = 0;
      setImmediate(collectGarbage).unref();
    }
  }
}

let collect: (() => void) | undefined;

/** V8 does not see the memory of polars' frames, so left to itself it would keep them long after they are let go. */
function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  collect();
}
