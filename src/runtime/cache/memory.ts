import { totalmem } from "node:os";
import { collectGarbage } from "../../tracking/garbage.js";
import type { GraphAdapter } from "../adapter.js";
import type { PlanRequest } from "../plan.js";
import type { Graph } from "../../graph/graph.js";
import type { DiskCache } from "./disk-cache.js";
import { Entry } from "./entry.js";
import { Fingerprints } from "../../values/fingerprints.js";
import { HeapGrowth } from "./heap-growth.js";
import { estimateSize } from "./size.js";
import type { NodeRecord } from "./lookup.js";
import { VerifiedNodes } from "./verified.js";

export const DEFAULT_BUDGET = Math.min(2 * 2 ** 30, Math.floor(totalmem() / 4));
const ENTRY_OVERHEAD = 600;
const RETIRED = "retired";

export interface CacheRequest extends PlanRequest {
  readonly adapter?: GraphAdapter;
  /** The run's values are cached, but do not count as the nodes' latest. */
  readonly isWhatIf?: boolean;
  /** What lies above a verified value is left out of the run, so hooks do not hear of it. */
  readonly skipsVerified?: boolean;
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
  readonly verified = new VerifiedNodes(this.fingerprints);
  readonly seesChanges: boolean;
  disk: DiskCache | undefined;
  hasReleased = false;
  private limit: number;
  private readonly records = new Map<string, NodeRecord>();
  private readonly growth = new HeapGrowth();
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

  /** Rechecks the verified nodes, and returns them if this request may skip what is upstream of them. */
  verifiedFor(graph: Graph, request: CacheRequest): VerifiedNodes | undefined {
    if (request.isWhatIf) return undefined;
    this.verified.review(graph, request);
    return request.skipsVerified && !this.disk && !request.adapter?.runNode ? this.verified : undefined;
  }

  recordOf(identity: string): NodeRecord {
    let record = this.records.get(identity);
    if (!record) this.records.set(identity, (record = { entries: new Map() }));
    return record;
  }

  hasRun(identity: string): boolean {
    return this.records.get(identity)?.lastFacts !== undefined;
  }

  /** Counts uses of values, so that `Entry.usedAt` can be compared with other events. */
  get now(): number {
    return this.clock;
  }

  use(record: NodeRecord, entry: Entry, isWhatIf = false): void {
    entry.usedAt = ++this.clock;
    if (isWhatIf || record.latest === entry) return;
    if (record.latest && record.latest.version !== entry.version) record.previous = record.latest;
    record.latest = entry;
    record.lastFacts = entry.facts;
    record.released = undefined;
  }

  keep(record: NodeRecord, key: string, entry: Entry, isWhatIf = false): void {
    this.retire(record, key);
    record.entries.set(key, entry);
    this.use(record, entry, isWhatIf);
    this.held += ENTRY_OVERHEAD;
  }

  /** Adds an entry's size to the total, which may evict other entries or this one. */
  charge(entry: Entry, value: unknown): void {
    const { bytes, isPartial } = estimateSize(value);
    // Some of the growth may be another's, so it is never enough by itself to evict this entry.
    entry.bytes = Math.max(bytes, isPartial ? Math.min(this.growth.take(), this.limit / 2) : 0);
    this.held += entry.bytes;
    this.keepToBudget();
  }

  discard(record: NodeRecord, key: string): void {
    const entry = record.entries.get(key);
    if (!entry) return;
    this.verified.withdraw(entry);
    record.entries.delete(key);
    if (record.latest === entry) record.latest = undefined;
    if (record.previous === entry) record.previous = undefined;
    this.held -= ENTRY_OVERHEAD + entry.bytes;
    this.releasedSinceCollection += entry.bytes;
  }

  forget(identity: string, reason: string): void {
    const record = this.recordOf(identity);
    for (const key of [...record.entries.keys()]) this.retire(record, key);
    record.failure = record.released = undefined;
    record.forgotten = { at: Date.now(), reason };
  }

  forgetAll(reason: string): void {
    for (const [identity, record] of this.records) {
      record.latest = undefined;
      if (record.lastFacts || record.entries.size > 0) this.forget(identity, reason);
    }
  }

  /** The value is never reused again. If it is the latest, it stays to be compared with the next. */
  private retire(record: NodeRecord, key: string): void {
    const entry = record.entries.get(key);
    if (!entry || entry !== record.latest) return this.discard(record, key);
    if (key === RETIRED) return;
    this.verified.withdraw(entry);
    this.discard(record, RETIRED);
    record.entries.delete(key);
    record.entries.set(RETIRED, entry);
  }

  private keepToBudget(): void {
    // Reserve part of the budget for evicted values that are not yet garbage-collected.
    const slack = this.limit / 8;
    if (this.held > this.limit - slack) {
      const all = [...this.records.values()].flatMap((record) =>
        [...record.entries].map(([key, entry]) => ({
          record,
          key,
          entry,
          isLatest: record.latest === entry,
        })),
      );
      const rank = ({ entry, isLatest }: (typeof all)[number]) =>
        entry.bytes > this.limit - slack ? -1 : +isLatest;
      all.sort((a, b) => rank(a) - rank(b) || a.entry.usedAt - b.entry.usedAt);
      for (const { record, key, entry, isLatest } of all) {
        if (this.held <= this.limit - (isLatest ? slack : 2 * slack)) break;
        this.discard(record, key);
        if (!isLatest || key === RETIRED) continue;
        record.released = { key, entry: Entry.released(entry.facts) };
        this.hasReleased = true;
      }
    }
    if (this.releasedSinceCollection > Math.max(slack / 2, 2 ** 23)) {
      this.releasedSinceCollection = 0;
      setImmediate(collectGarbage).unref();
    }
  }
}
