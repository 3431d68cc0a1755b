import { providerOf, type Given, type RunRequest, type Step } from "../execution/plan.js";
import type { Graph } from "../graph/graph.js";
import { valuesNotIn } from "../graph/patched-map.js";
import type { Script } from "../modules/compiled.js";
import type { Entry } from "./entry.js";
import { fileStamp } from "./file-reads.js";
import { isUnchanged, type Fingerprints, type Reach } from "./fingerprints.js";

/** Something outside the graph that settled values rest on. Many nodes share one, so it is checked once. */
interface Premise {
  readonly key: string;
  readonly value: unknown;
  readonly users: Set<string>;
  holds(request: RunRequest): boolean;
}

interface Proof {
  readonly entry: Entry;
  readonly needs: readonly string[];
  readonly premises: readonly Premise[];
}

/**
 * The nodes whose remembered values are known to hold, so that a run need not look upstream of them.
 *
 * A node is settled only while all that it needs is, and only if all else that it rests on is cheap to check:
 * functions, primitives and files. Every other node is looked up by its recipe in each run.
 */
export class Settled {
  private graph: Graph | undefined;
  private era = 0;
  private readonly proofs = new Map<string, Proof>();
  private readonly entries = new Map<Entry, string>();
  private readonly consumers = new Map<string, Set<string>>();
  private readonly premises = new Map<string, Premise>();
  private readonly scriptNumbers = new WeakMap<Script, number>();
  private scriptCount = 0;
  /** Counts the reviews. What a run learns after the next one began may be out of date. */
  round = 0;

  constructor(private readonly fingerprints: Fingerprints) {}

  /** Unsettles whatever may not hold for this request. Call it before `entryOf`. */
  review(graph: Graph, request: RunRequest): void {
    this.round++;
    const before = this.graph;
    this.graph = graph;
    if (this.era !== this.fingerprints.era) this.unsettle([...this.proofs.keys()]);
    this.era = this.fingerprints.era;
    if (!before || this.proofs.size === 0) return;
    const changed = before === graph ? [] : valuesNotIn(before.nodes, graph.nodes).map(({ name }) => name);
    const broken = [...this.premises.values()].filter((premise) => !premise.holds(request));
    const replaced = [...Object.keys(graph.config), ...Object.keys(request.overrides ?? {})];
    this.unsettle([...changed, ...replaced, ...broken.flatMap(({ users }) => [...users])]);
  }

  entryOf(name: string): Entry | undefined {
    return this.proofs.get(name)?.entry;
  }

  /** `reach` is absent for an alias, which has no code. */
  offer({ node, sources, settled }: Step, entry: Entry, reach?: Reach): void {
    // A check has to be met in every run, since a warning is shown each time.
    if (settled || node.role === "check" || node.cache === "recompute" || entry.isOnDisk) return;
    if (this.proofs.has(node.name) || (reach && (!reach.isConstant || this.entries.has(entry)))) return;
    const needs: string[] = [];
    for (const source of sources) {
      if (source.kind === "node" ? !this.proofs.has(source.node.name) : !isPrimitive(source.value)) return;
      if (source.kind === "node") needs.push(source.node.name);
    }
    const premises = this.premisesOf(sources, entry, reach).map((own) => {
      const shared = this.premises.get(own.key) ?? own;
      // A variable may change in the middle of a run.
      return Object.is(shared.value, own.value) ? shared : undefined;
    });
    if (!premises.every((premise) => premise !== undefined)) return;
    for (const premise of premises) {
      this.premises.set(premise.key, premise);
      premise.users.add(node.name);
    }
    if (reach) this.entries.set(entry, node.name);
    for (const need of needs)
      this.consumers.set(need, (this.consumers.get(need) ?? new Set<string>()).add(node.name));
    this.proofs.set(node.name, { entry, needs, premises });
  }

  offers(entry: Entry): boolean {
    return this.entries.has(entry);
  }

  /** The memory no longer holds this entry. */
  withdraw(entry: Entry): void {
    const name = this.entries.get(entry);
    if (name !== undefined) this.unsettle([name]);
  }

  private premisesOf(sources: Step["sources"], entry: Entry, reach: Reach | undefined): Premise[] {
    const premises: Premise[] = [];
    const add = (key: string, value: unknown, holds: Premise["holds"]) =>
      premises.push({ key, value, holds, users: new Set() });
    for (const source of sources) {
      if (source.kind !== "node")
        add(`${source.kind} ${source.name}`, source.value, (request) => this.isGiven(source, request));
    }
    if (!reach) return premises;
    for (const use of reach.bindings) {
      const { script, name, binding } = use;
      add(`${this.numberOf(script)} ${name}`, binding.kind === "fixed" ? binding.id : binding.value, () =>
        isUnchanged(use),
      );
    }
    for (const [path, stamp] of entry.facts.files)
      add(`file ${path}`, stamp, () => fileStamp(path) === stamp);
    return premises;
  }

  private isGiven({ kind, name, value }: Given, request: RunRequest): boolean {
    const now = providerOf(name, this.graph as Graph, request);
    if (!("kind" in now)) return false;
    if (kind === "default") return now.kind === "variable" || now.kind === "missing";
    return now.kind === kind && Object.is(now.value, value);
  }

  private numberOf(script: Script): number {
    let number = this.scriptNumbers.get(script);
    if (number === undefined) this.scriptNumbers.set(script, (number = this.scriptCount++));
    return number;
  }

  /** Adds to `names` what lies downstream of them. */
  private unsettle(names: string[]): void {
    for (const name of names) {
      const proof = this.proofs.get(name);
      if (!proof) continue;
      this.proofs.delete(name);
      if (this.entries.get(proof.entry) === name) this.entries.delete(proof.entry);
      for (const consumer of this.consumers.get(name) ?? []) names.push(consumer);
      this.consumers.delete(name);
      for (const need of proof.needs) this.consumers.get(need)?.delete(name);
      for (const { key, users } of proof.premises)
        if (users.delete(name) && users.size === 0) this.premises.delete(key);
    }
  }
}

const isPrimitive = (value: unknown): boolean => Object(value) !== value;
