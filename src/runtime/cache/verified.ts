import { getOrInsert } from "../../base/collections.js";
import { providerOf, type Given, type PlanRequest, type Step } from "../plan.js";
import type { Graph } from "../../graph/graph.js";
import { valuesNotIn } from "../../graph/patched-map.js";
import type { Script } from "../../modules/compiled.js";
import type { Entry } from "./entry.js";
import { fileStamp } from "../../tracking/file-reads.js";
import { isUnchanged, type Fingerprints, type Fingerprint } from "../../values/fingerprints.js";

/** Something outside the graph that verified values rest on. Many nodes share one, so it is checked once. */
interface Assumption {
  readonly key: string;
  readonly value: unknown;
  readonly users: Set<string>;
  holds(request: PlanRequest): boolean;
}

interface Verification {
  readonly entry: Entry;
  readonly needs: readonly string[];
  readonly assumptions: readonly Assumption[];
}

/**
 * The nodes whose remembered values are known to hold, so that a run need not look upstream of them.
 *
 * A node is verified only while all that it needs is, and only if all else that it rests on is cheap to check:
 * functions, primitives and files. Every other node is looked up by its recipe in each run.
 */
export class VerifiedNodes {
  private graph: Graph | undefined;
  private epoch = 0;
  private readonly verifications = new Map<string, Verification>();
  private readonly entries = new Map<Entry, string>();
  private readonly consumers = new Map<string, Set<string>>();
  private readonly assumptions = new Map<string, Assumption>();
  private readonly scriptNumbers = new WeakMap<Script, number>();
  private scriptCount = 0;
  /** Counts calls of `review`. A run that began before the latest call may not verify nodes. */
  round = 0;

  constructor(private readonly fingerprints: Fingerprints) {}

  /** Invalidates whatever may not hold for this request. Call it before `entryOf`. */
  review(graph: Graph, request: PlanRequest): void {
    this.round++;
    const before = this.graph;
    this.graph = graph;
    if (this.epoch !== this.fingerprints.epoch) this.invalidate([...this.verifications.keys()]);
    this.epoch = this.fingerprints.epoch;
    if (!before || this.verifications.size === 0) return;
    const changed = before === graph ? [] : valuesNotIn(before.nodes, graph.nodes).map(({ name }) => name);
    const broken = [...this.assumptions.values()].filter((assumption) => !assumption.holds(request));
    const replaced = [...Object.keys(graph.config), ...Object.keys(request.overrides ?? {})];
    this.invalidate([...changed, ...replaced, ...broken.flatMap(({ users }) => [...users])]);
  }

  entryOf(name: string): Entry | undefined {
    return this.verifications.get(name)?.entry;
  }

  /** `fingerprint` is absent for an alias, which has no code. */
  offer({ node, sources, verified }: Step, entry: Entry, fingerprint?: Fingerprint): void {
    // Checks are never skipped, since their warnings are shown in every run.
    if (verified || node.role === "check" || node.cache === "recompute" || entry.isOnDisk) return;
    if (
      this.verifications.has(node.name) ||
      (fingerprint && (!fingerprint.isConstant || this.entries.has(entry)))
    )
      return;
    const needs: string[] = [];
    for (const source of sources) {
      if (source.kind === "node" ? !this.verifications.has(source.node.name) : !isPrimitive(source.value))
        return;
      if (source.kind === "node") needs.push(source.node.name);
    }
    const assumptions = this.assumptionsOf(sources, entry, fingerprint).map((own) => {
      const shared = this.assumptions.get(own.key) ?? own;
      // A variable may change in the middle of a run.
      return Object.is(shared.value, own.value) ? shared : undefined;
    });
    if (!assumptions.every((assumption) => assumption !== undefined)) return;
    for (const assumption of assumptions) {
      this.assumptions.set(assumption.key, assumption);
      assumption.users.add(node.name);
    }
    if (fingerprint) this.entries.set(entry, node.name);
    for (const need of needs)
      this.consumers.set(need, (this.consumers.get(need) ?? new Set<string>()).add(node.name));
    this.verifications.set(node.name, { entry, needs, assumptions });
  }

  offers(entry: Entry): boolean {
    return this.entries.has(entry);
  }

  /** The memory no longer holds this entry. */
  withdraw(entry: Entry): void {
    const name = this.entries.get(entry);
    if (name !== undefined) this.invalidate([name]);
  }

  private assumptionsOf(
    sources: Step["sources"],
    entry: Entry,
    fingerprint: Fingerprint | undefined,
  ): Assumption[] {
    const assumptions: Assumption[] = [];
    const add = (key: string, value: unknown, holds: Assumption["holds"]) =>
      assumptions.push({ key, value, holds, users: new Set() });
    for (const source of sources) {
      if (source.kind !== "node")
        add(`${source.kind} ${source.name}`, source.value, (request) => this.isGiven(source, request));
    }
    if (!fingerprint) return assumptions;
    for (const use of fingerprint.bindings) {
      const { script, name, binding } = use;
      add(`${this.numberOf(script)} ${name}`, binding.kind === "fixed" ? binding.id : binding.value, () =>
        isUnchanged(use),
      );
    }
    for (const [path, stamp] of entry.facts.files)
      add(`file ${path}`, stamp, () => fileStamp(path) === stamp);
    const { directory } = entry.facts;
    if (directory !== undefined) add("directory", directory, () => process.cwd() === directory);
    return assumptions;
  }

  private isGiven({ kind, name, value }: Given, request: PlanRequest): boolean {
    const now = providerOf(name, this.graph as Graph, request);
    if (!("kind" in now)) return false;
    if (kind === "default") return now.kind === "variable" || now.kind === "missing";
    return now.kind === kind && Object.is(now.value, value);
  }

  private numberOf(script: Script): number {
    return getOrInsert(this.scriptNumbers, script, () => this.scriptCount++);
  }

  /** Adds to `names` what lies downstream of them. */
  private invalidate(names: string[]): void {
    for (const name of names) {
      const verification = this.verifications.get(name);
      if (!verification) continue;
      this.verifications.delete(name);
      if (this.entries.get(verification.entry) === name) this.entries.delete(verification.entry);
      for (const consumer of this.consumers.get(name) ?? []) names.push(consumer);
      this.consumers.delete(name);
      for (const need of verification.needs) this.consumers.get(need)?.delete(name);
      for (const { key, users } of verification.assumptions)
        if (users.delete(name) && users.size === 0) this.assumptions.delete(key);
    }
  }
}

const isPrimitive = (value: unknown): boolean => Object(value) !== value;
