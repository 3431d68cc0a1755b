import { getOrInsert } from "../base/collections.js";
import { shortHash, uniqueName } from "../base/hash.js";
import { compiledFrom, origins, type Binding, type Origin, type Script } from "../modules/compiled.js";
import { digest, type Digest } from "./digest.js";

interface Use {
  readonly script: Script;
  readonly name: string;
}

/** A variable of a notebook's module that the code could change. */
export interface StateUse extends Use {
  readonly binding: Extract<Binding, { kind: "variable" }>;
  isWritten: boolean;
  isObserved: boolean;
}

type User = Origin & { readonly writes?: readonly string[]; readonly observes?: readonly string[] };

/** The fingerprint of some values, and of every helper and variable that the functions among them reach. */
export interface Fingerprint {
  readonly hash: string;
  /** The hash of each helper and variable by name, to tell the user which one changed. */
  readonly reached: ReadonlyMap<string, string>;
  /** The opaque objects that it reaches, and the declarations that made them. */
  readonly unseen: readonly object[];
  /** The classes that it reaches. Two classes with equal code hash alike, but `instanceof` tells them apart. */
  readonly classes: readonly object[];
  /** The variables that the code itself changes. */
  readonly written: readonly Use[];
  readonly state: readonly StateUse[];
  /** It reads a variable that nodes have changed, which its hash leaves out. */
  readonly restsOnNodeWrites: boolean;
  readonly bindings: readonly (Use & { readonly binding: Binding })[];
  /** Why a node that reaches this may not run. */
  readonly refusal: string | undefined;
  /** True if it reaches no mutable object, so that it stays valid while its bindings are unchanged. */
  readonly isConstant: boolean;
}

const isReference = (value: unknown): value is object => Object(value) === value;

/** An object, a closure, or a function with fields. */
const holdsState = (value: unknown, { opaques }: Digest) =>
  typeof value === "function" ? opaques.length > 0 || Object.keys(value).length > 0 : isReference(value);

export class Fingerprints {
  /** Incremented when cached constant fingerprints become invalid. */
  epoch = 0;
  /** Digests of objects, valid until user code next has a chance to change them. */
  private digests = new WeakMap<object, Digest>();
  private constants = new WeakMap<readonly unknown[], Fingerprint>();
  /** Counts, for each opaque object, the times that code may have changed it. */
  private readonly generations = new WeakMap<object, number>();
  private touched: Origin[] = [];
  private hasMetUnseen = false;
  /**
   * A node that counts its runs in a variable would make itself stale for ever. So for code that writes a
   * variable, that variable keeps the fingerprint that it had before any node changed it.
   */
  private readonly selfWrites = new WeakMap<object, { before: string; now: string }>();

  /** Code that used these names has run, and may have changed what they lead to. */
  touch(code: Origin): void {
    if (this.hasMetUnseen) this.touched.push(code);
    const mayGainFields = code.reads.some((name) => {
      const binding = code.script.lookup(name);
      return binding.kind === "variable" && typeof binding.value === "function";
    });
    if (!mayGainFields) return;
    this.constants = new WeakMap();
    this.epoch++;
  }

  /** Call before a series of `of`: values may have changed since the last one. */
  refresh(): void {
    this.digests = new WeakMap();
    if (this.touched.length === 0) return;
    for (const thing of this.walk([], this.touched.splice(0)).unseen) {
      this.generations.set(thing, (this.generations.get(thing) ?? 0) + 1);
    }
  }

  of(values: readonly unknown[]): Fingerprint {
    const known = this.constants.get(values);
    if (known?.bindings.every(isUnchanged)) return known;
    const fingerprint = this.walk(values, []);
    if (fingerprint.isConstant) this.constants.set(values, fingerprint);
    this.hasMetUnseen ||= fingerprint.unseen.length > 0;
    return fingerprint;
  }

  /** The current hash of each name that the code reaches. Unlike `of`, it ignores changes to opaque objects. */
  ofNames(code: Origin): ReadonlyMap<string, string> {
    const { reached } = this.walk([], [code]);
    return new Map([...reached].map(([name, hash]) => [name, hash.replace(/\/[\d,]+/g, "")]));
  }

  /** Call after a node has run, so that its own writes to variables do not change its fingerprint. */
  ignoreOwnWrites(fingerprint: Fingerprint): void {
    if (fingerprint.written.length === 0) return;
    this.digests = new WeakMap();
    for (const { script, name } of fingerprint.written) {
      const binding = script.lookup(name);
      const selfWrite = binding.kind === "variable" && this.selfWrites.get(binding.slot);
      if (selfWrite) selfWrite.now = this.digestOf(binding.value).hash;
    }
  }

  private digestOf(value: unknown): Digest {
    let found = isReference(value) ? this.digests.get(value) : undefined;
    found ??= digest(value) ?? { hash: uniqueName(), functions: [], opaques: [] };
    if (isReference(value)) this.digests.set(value, found);
    return found;
  }

  private hashBeforeSelfWrites(slot: object, hash: string): string {
    const selfWrite = this.selfWrites.get(slot);
    if (selfWrite?.now === hash) return selfWrite.before;
    this.selfWrites.set(slot, { before: hash, now: hash });
    return hash;
  }

  private walk(values: readonly unknown[], users: User[]): Fingerprint {
    const order = new Map<object, number>();
    const reached = new Map<string, string>();
    const unseen: object[] = [];
    const classes: object[] = [];
    const uses: (Use & { binding: Binding; hash: string; links: string; isObserved?: boolean })[] = [];
    const written: Use[] = [];
    const state = new Map<object, StateUse>();
    let restsOnNodeWrites = false;
    let isConstant = true;
    let refusal: string | undefined;

    const follow = (key: object, user: User): number => {
      if (!order.has(key)) order.set(key, users.push(user));
      return order.get(key) as number;
    };
    const linksOf = (value: unknown, { functions, opaques }: Digest): string => {
      if (!isReference(value)) return "";
      isConstant &&= typeof value === "function" && opaques.length === 0 && Object.keys(value).length === 0;
      const links = functions.map((fn) => {
        const { script, code } = compiledFrom(fn) as NonNullable<ReturnType<typeof compiledFrom>>;
        if (!code.signature && !order.has(fn)) classes.push(fn);
        return follow(fn, { script, reads: code.reads, writes: code.writes, observes: code.observes });
      });
      if (opaques.length === 0) return links.join();
      const made = [value, ...opaques].flatMap((part) => origins.get(part) ?? []);
      const hidden = [...opaques, ...made];
      for (const thing of hidden) unseen.push(thing);
      const generations = hidden.map((thing) => this.generations.get(thing) ?? 0);
      return `${links}/${made.map((origin) => follow(origin, origin))}/${generations}`;
    };

    let text = "";
    for (const value of values) {
      const content = this.digestOf(value);
      text += `${content.hash}>${linksOf(value, content)};`;
    }
    const writtenSlots = new Set<object>();
    for (const { script, reads, writes, observes } of users) {
      for (const name of reads) {
        const binding = script.lookup(name);
        if (binding.kind === "fixed") {
          refusal ??= binding.refusal;
          uses.push({ script, name, binding, hash: binding.id, links: "" });
          continue;
        }
        const content = this.digestOf(binding.value);
        const isWritten = writes?.includes(name) ?? false;
        const isObserved = observes?.includes(name) ?? true;
        uses.push({
          script,
          name,
          binding,
          hash: content.hash,
          links: linksOf(binding.value, content),
          isObserved,
        });
        if (
          binding.reset &&
          (isWritten || holdsState(binding.value, content) || script.assigned?.has(name))
        ) {
          const use = getOrInsert(state, binding.slot, () => ({
            script,
            name,
            binding,
            isWritten,
            isObserved,
          }));
          use.isWritten ||= isWritten;
          use.isObserved ||= isObserved;
        }
        if (!isWritten || binding.reset) continue;
        writtenSlots.add(binding.slot);
        written.push({ script, name });
      }
    }
    for (const { name, binding, hash, links, isObserved } of uses) {
      const isWritten = binding.kind === "variable" && writtenSlots.has(binding.slot);
      const stable = isWritten ? this.hashBeforeSelfWrites(binding.slot, hash) : hash;
      restsOnNodeWrites ||= stable !== hash && !!isObserved;
      text += `${name}=${stable}>${links};`;
      const generations = links.includes("/") ? links.slice(links.lastIndexOf("/")) : "";
      const earlier = reached.get(name) ?? "";
      if (!earlier.includes(stable + generations)) reached.set(name, earlier + stable + generations);
    }
    isConstant &&= written.length === 0 && state.size === 0;
    // Plain data keeps its digest, so it has one version whether a node gives it or the user does.
    const isPlainData = values.length === 1 && users.length === 0 && unseen.length === 0;
    const hash = isPlainData ? this.digestOf(values[0]).hash : text.length > 40 ? shortHash(text) : text;
    return {
      hash,
      reached,
      unseen,
      classes,
      written,
      state: [...state.values()],
      restsOnNodeWrites,
      refusal,
      isConstant,
      bindings: isConstant ? uses : [],
    };
  }
}

export function isUnchanged({ script, name, binding }: Fingerprint["bindings"][number]): boolean {
  const now = script.lookup(name);
  if (now.kind === "fixed") return binding.kind === "fixed" && now.id === binding.id;
  return binding.kind === "variable" && Object.is(now.value, binding.value);
}
