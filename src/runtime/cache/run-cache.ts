import { messageOf } from "../../base/errors.js";
import type { Step } from "../plan.js";
import type { FlowNode } from "../../graph/node.js";
import { uniqueName } from "../../base/hash.js";
import { Entry, LostValue, type EntryFacts } from "./entry.js";
import { explainRun } from "./explain.js";
import { changedFile, noteReusedReads, recordFileReads, type FileReads } from "../../tracking/file-reads.js";
import type { Lookup, VersionedValue } from "./lookup.js";
import { isolate } from "../../values/isolate.js";
import type { CacheRequest, Memory } from "./memory.js";
import type { VerifiedNodes } from "./verified.js";
import { isObject } from "../../values/shape.js";
import { ModuleState } from "./module-state.js";
import { holdsCode, isUsedUpByReading, remoteValuesIn, versionOf } from "./traits.js";

/** One run of one node. */
export interface Attempt {
  readonly lookup: Lookup;
  readonly files: FileReads;
  succeed(value: unknown, milliseconds: number): VersionedValue;
  fail(error: unknown): void;
}

export interface PlannedReuse {
  readonly lookup: Lookup;
  readonly entry: Entry;
}

/** Finds and keeps the values of one run. */
export class RunCache {
  private readonly givenVersions = new Map<VersionedValue, string>();
  private readonly watches = new Set<() => void>();
  private readonly planned = new Map<string, Entry>();
  private readonly moduleState = new ModuleState();
  private readonly round: number | undefined;

  constructor(
    private readonly memory: Memory,
    private readonly request: CacheRequest,
    private readonly verified?: VerifiedNodes,
  ) {
    memory.fingerprints.refresh();
    this.round = verified?.round;
  }

  /** `depths` says how the arguments are spread over a fan-out. It affects the result, so it is part of the key. */
  lookupFor(node: FlowNode, sources: readonly VersionedValue[], depths?: readonly number[]): Lookup {
    const fingerprint = this.memory.fingerprints.of(node.madeFrom);
    const args = sources.map((source) => source.version ?? this.versionOfGiven(source));
    const code = depths ? `${fingerprint.hash}/${depths}/${!!node.fanOut}` : fingerprint.hash;
    let key = code;
    for (const version of args) key += `|${version}`;
    return {
      node,
      fingerprint,
      key,
      recipe: { code, args, reached: fingerprint.reached },
      record: this.memory.recordOf(node.identity),
    };
  }

  /** The remembered value, if it still holds. Looking does not count as using it. */
  find(lookup: Lookup): Entry | undefined {
    if (lookup.node.cache === "recompute") return undefined;
    const entry = lookup.record.entries.get(lookup.key);
    return entry && this.holds(entry, lookup) ? entry : this.findOnDisk(lookup);
  }

  findReleased(lookup: Lookup): Entry | undefined {
    const { released } = lookup.record;
    return released?.key === lookup.key &&
      lookup.node.cache !== "recompute" &&
      this.holds(released.entry, lookup)
      ? released.entry
      : undefined;
  }

  /** Keeps these entries for this run, even if they are evicted before their steps are reached. */
  reserve(planned: readonly PlannedReuse[]): void {
    for (const { lookup, entry } of planned) this.planned.set(fullKey(lookup), entry);
  }

  recall(lookup: Lookup): Entry | undefined {
    const entry = this.find(lookup);
    if (!entry) {
      const spare = this.planned.size > 0 ? this.planned.get(fullKey(lookup)) : undefined;
      return spare && this.holds(spare, lookup) ? spare : undefined;
    }
    const { record, key } = lookup;
    noteReusedReads(entry.facts.files, this.memory);
    if (record.entries.get(key) === entry) this.memory.use(record, entry, this.request.isWhatIf);
    else this.memory.keep(record, key, entry, this.request.isWhatIf);
    if (this.memory.disk && !entry.isOnDisk) this.writeToDisk(lookup, entry);
    return entry;
  }

  /** Offers the step's value to the verified nodes. An alias has no lookup. */
  markVerified(step: Step, held: VersionedValue | undefined, lookup?: Lookup): void {
    if (!this.verified || this.verified.round !== this.round || !(held instanceof Entry)) return;
    if (!lookup || lookup.record.entries.get(lookup.key) === held)
      this.verified.offer(step, held, lookup?.fingerprint);
  }

  recallVerified({ identity }: FlowNode, entry: Entry): Entry {
    if (this.verified?.offers(entry))
      this.memory.use(this.memory.recordOf(identity), entry, this.request.isWhatIf);
    return entry;
  }

  /** Set while another node has variables that this one needs to itself. Look the node up anew after it. */
  waitFor(lookup: Lookup): Promise<void> | undefined {
    return this.moduleState.conflictOf(lookup);
  }

  attempt(lookup: Lookup): Attempt {
    const { node, record, key, recipe, fingerprint } = lookup;
    const cause = explainRun(lookup);
    const files: FileReads = new Map();
    const stopRecording = recordFileReads(files, { andWrites: true, owner: this.memory });
    const restoreState = fingerprint.state.length > 0 ? this.moduleState.lend(lookup) : undefined;
    const end = () => {
      stopRecording();
      restoreState?.();
      this.watches.delete(end);
      this.memory.fingerprints.ignoreOwnWrites(fingerprint);
    };
    this.watches.add(end);
    return {
      lookup,
      files,
      succeed: (result, milliseconds) => {
        // The result may be one of the variables that `end` restores.
        const value = isolate(result);
        end();
        const facts = {
          identity: node.identity,
          recipe,
          files,
          directory: directoryFor(files.size),
          milliseconds,
          cause,
          version: versionOf(value, record.released !== undefined),
          classes: fingerprint.classes.length > 0 && holdsCode(value) ? fingerprint.classes : undefined,
        };
        const entry = new Entry(facts, { value });
        record.failure = undefined;
        if (record.forgotten) record.forgotten.reason = undefined;
        if (isUsedUpByReading(value)) return (this.memory.discard(record, key), entry);
        this.memory.keep(record, key, entry, this.request.isWhatIf);
        this.memory.charge(entry, value);
        this.writeToDisk(lookup, entry);
        return entry;
      },
      fail: (error) => {
        end();
        record.failure = { key, message: messageOf(error) };
      },
    };
  }

  close(): void {
    for (const end of this.watches) end();
  }

  private versionOfGiven(given: VersionedValue): string {
    let version = this.givenVersions.get(given);
    if (version === undefined) {
      const { hash, unseen } = this.memory.fingerprints.of([given.value]);
      version = unseen.length > 0 && !this.memory.seesChanges ? uniqueName() : hash;
      this.givenVersions.set(given, version);
    }
    return version;
  }

  private holds({ facts, loadedValue }: Entry, { fingerprint }: Lookup): boolean {
    if (facts.classes?.some((each) => !fingerprint.classes.includes(each))) return false;
    if (facts.directory !== undefined && facts.directory !== process.cwd()) return false;
    if (facts.files.size > 0 && changedFile(facts.files) !== undefined) return false;
    return (
      !isObject(loadedValue) ||
      remoteValuesIn(loadedValue).every((remote) => remote.isUsableBy(this.request.adapter))
    );
  }

  private findOnDisk(lookup: Lookup): Entry | undefined {
    const { node, record, key, recipe } = lookup;
    const stored = node.cache === "disable" ? undefined : this.memory.disk?.find(fullKey(lookup));
    if (!stored || stored.writtenAt <= (record.forgotten?.at ?? 0)) return undefined;
    const { version, milliseconds } = stored;
    const cause = "it was read from the disk cache";
    const facts: EntryFacts = {
      identity: node.identity,
      recipe,
      version,
      milliseconds,
      cause,
      files: new Map(stored.files),
      directory: directoryFor(stored.files.length),
    };
    const load = () => {
      try {
        const value = stored.load();
        if (record.entries.get(key) === entry) this.memory.charge(entry, value);
        return value;
      } catch (error) {
        if (error instanceof LostValue) this.memory.discard(record, key);
        throw error;
      }
    };
    const entry = new Entry(facts, { load });
    entry.isOnDisk = true;
    return this.holds(entry, lookup) ? entry : undefined;
  }

  private writeToDisk(lookup: Lookup, entry: Entry): void {
    const { node, fingerprint } = lookup;
    if (!this.memory.disk || (node.cache ?? "default") !== "default") return;
    // An opaque object is fingerprinted by identity, so its key would be meaningless in another process.
    if (fingerprint.unseen.length > 0) return this.memory.disk.noteSkipped(node.partOf ?? node.name);
    // The key does not tell what earlier nodes left in the variable.
    if (fingerprint.restsOnNodeWrites) return;
    const { version, milliseconds, files } = entry.facts;
    this.memory.disk.write(fullKey(lookup), { version, milliseconds, files: [...files] }, entry.value);
    entry.isOnDisk = true;
  }
}

const directoryFor = (fileCount: number) => (fileCount > 0 ? process.cwd() : undefined);
const fullKey = ({ node, key }: Lookup) => `${node.identity}\n${key}`;
