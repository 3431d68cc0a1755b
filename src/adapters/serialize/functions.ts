// A function is serialized as its source and the current values of the variables that it uses.
import { types } from "node:util";
import { getOrInsert } from "../../base/collections.js";
import { uniqueName } from "../../base/hash.js";
import { isOwnFile } from "../../base/paths.js";
import { compiledFrom, type Binding } from "../../modules/compiled.js";
import { MODULE_OF } from "../../modules/define.js";
import { isBuiltIn, lookupGlobal } from "../../compiler/globals.js";
import type { Instance } from "../../compiler/instance.js";
import { RUNTIME, SCOPE } from "../../compiler/program.js";
import { closureOf, type Closure } from "../../modules/closures.js";
import {
  Unserializable,
  PART,
  type CodePart,
  type Slot,
  type Tokens,
  type TopLevel,
  type Trail,
} from "./parts.js";
import { importOf, referenceTo } from "./references.js";
import { codeOf, initializerOf, type Code, type Need } from "./syntax.js";

type Fields = Record<string, unknown>;

/** The packer of the whole value, to which the values that functions hold are handed back. */
interface Packer {
  readonly globals: Map<string, unknown>;
  readonly isForFingerprint: boolean;
  readonly tokens: Tokens | undefined;
  copyOf(value: unknown, before: Trail): unknown;
  refusal(what: string, trail: Trail): Error;
}

const MARKERS = /\/\*ƒ\d+:\d+\*\//g;
const MAX_CODES = 5000;
const codes = new Map<string, Code | undefined>();
/** Caches the closures that never change, since inspecting one takes longer than the rest of a task. */
const constantClosures = new WeakMap<object, Closure>();

function codeOfFunction(fn: object): Code | undefined {
  const text = Function.prototype.toString.call(fn).replace(MARKERS, "");
  if (codes.size > MAX_CODES) codes.clear();
  return getOrInsert(codes, text, () => codeOf(text));
}

const instanceOf = (fn: object) => compiledFrom(fn)?.script as Instance | undefined;

export function inspectFunction(fn: object): Closure | undefined {
  const instance = instanceOf(fn);
  const known = constantClosures.get(fn);
  if (known) return known;
  const closure = closureOf(fn, instance?.program.label);
  if (!closure) return undefined;
  if (!instance && isOwnFile(closure.file)) constantClosures.set(fn, closure);
  // A function that needs nothing from around it has no values that could have changed.
  else if (codeOfFunction(fn)?.needs.size === 0) constantClosures.set(fn, { ...closure, scopes: [] });
  return closure;
}

/** Packs the functions of one parcel. */
export class FunctionPacker {
  private readonly tops = new Map<unknown, TopLevel>();
  private readonly slots = new Map<object, Slot>();
  /** For each name that closures capture in a script, the places that use it. */
  private readonly captures = new Map<string, { places: Set<string>; isAssigned: boolean }>();

  constructor(private readonly packer: Packer) {}

  pack(fn: object, closure: Closure, trail: Trail): CodePart {
    const { packer } = this;
    const code = codeOfFunction(fn);
    if (!code || code.usesOuterThis)
      throw packer.refusal("a function that depends on the object that made it", trail);
    const instance = instanceOf(fn);
    const token = packer.tokens && (packer.tokens.tokenOf(fn) ?? packer.tokens.add(fn, uniqueName()));
    const top = this.topOf(instance ?? closure.scriptId, closure.file);
    // The inspector gives a class the place of its constructor.
    const linesBefore = code.isClass ? (/^([^]*?)\bconstructor\s*\(/.exec(code.source)?.[1] ?? "") : "";
    const line = Math.max(0, closure.line - linesBefore.split("\n").length + 1);
    const name: unknown = Object.getOwnPropertyDescriptor(fn, "name")?.value;
    const part = this.partOf(code.isClass ? "class" : "function", code, { top, line, token });
    const isOwn = isOwnFile(closure.file);

    for (const [variable, need] of code.needs) {
      const scope = closure.scopes.find(({ variables }) => Object.hasOwn(variables, variable));
      const next = isOwn ? trail : { name: variable, before: trail };
      if (!scope || variable === RUNTIME) {
        if (!scope && !isBuiltIn(variable)) this.addGlobal(`globalThis.${variable}`, trail);
        if (scope) this.addRuntime(part, scope.variables[variable]);
        continue;
      }
      const value = scope.variables[variable];
      // The outermost scope of a compiled program is its top level.
      const isOutermost = scope === closure.scopes.findLast(({ isModule }) => !isModule);
      const isShared =
        scope.isModule || variable === SCOPE || (isOutermost && instance?.variables.has(variable));
      if (isShared) this.share(part, variable, value, need, next, instance);
      else {
        this.noteCapture(closure, variable, need, trail);
        part.captured.set(variable, packer.copyOf(value, next));
      }
    }
    for (const path of compiledFrom(fn)?.code.reads ?? [])
      if (path.includes(".")) this.addGlobal(path, trail);
    return { ...part, name: typeof name === "string" ? name : "" };
  }

  /** Packs the initializer of a constant whose value cannot be serialized, for the worker to run again. */
  packDeclaration(instance: Instance, name: string, trail: Trail): CodePart {
    const found = initializerOf(instance.program.code.replace(MARKERS, ""), name)!;
    const top = this.topOf(instance, instance.program.label);
    const part = this.partOf("declaration", found.code, { top, line: found.line, token: undefined });
    for (const [variable, need] of found.code.needs) {
      const next = { name: variable, before: trail };
      const own = instance.variables.get(variable);
      if (variable === RUNTIME) this.addRuntime(part, { meta: instance.importer.meta });
      else if (variable === SCOPE) this.share(part, variable, instance.scope, need, next, instance);
      else if (own) this.share(part, variable, own.get(), need, next, instance);
    }
    return part;
  }

  private partOf(
    kind: CodePart[typeof PART],
    { source }: Code,
    facts: Pick<CodePart, "top" | "line" | "token">,
  ): CodePart {
    const line = this.packer.isForFingerprint ? 0 : facts.line;
    return { [PART]: kind, ...facts, line, source, name: "", shared: [], captured: new Map(), fields: [] };
  }

  private topOf(key: unknown, file: string): TopLevel {
    const place = this.packer.isForFingerprint ? "" : file;
    return getOrInsert(this.tops, key, () => ({ file: place, variables: new Map() }));
  }

  private addRuntime({ top }: CodePart, runtime: unknown): void {
    top.importer = (runtime as { meta: { filename: string } }).meta.filename;
  }

  private addGlobal(path: string, before: Trail): void {
    const binding = lookupGlobal(path);
    // The whole environment may hold secrets that the code never reads.
    if (binding.kind === "variable" && path !== "process.env")
      this.packer.globals.set(path, this.packer.copyOf(binding.value, { name: path, before }));
  }

  private share(part: CodePart, name: string, value: unknown, need: Need, trail: Trail, instance?: Instance) {
    const { variables } = part.top;
    part.shared.push(name);
    if (name === SCOPE) {
      const scope = getOrInsert(variables, SCOPE, () => ({})) as Record<string, Slot>;
      const tested = [...part.source.matchAll(/ƒrun\.orUndefined\("(.+?)"\)/g)].map((match) => match[1]!);
      for (const member of [...(need.members ?? []), ...tested]) {
        const memberNeed = { members: membersOf(part.source, member), isAssigned: false };
        const next = { name: member, before: trail?.before };
        if (!(member in (value as object))) continue;
        const slot = (scope[member] ??= this.slotOf(instance?.lookup(member)));
        slot.value = this.outsideValue(value as Fields, member, memberNeed, slot.value, next, instance);
      }
    } else variables.set(name, this.usedPartOf(value, need, variables.get(name), trail));
  }

  /** Functions from different cells share one slot for a plain cell's variable. */
  private slotOf(binding: Binding | undefined): Slot {
    if (binding?.kind !== "variable") return {};
    return getOrInsert(this.slots, binding.slot, () => ({}));
  }

  private outsideValue(
    scope: Fields,
    name: string,
    need: Need,
    soFar: unknown,
    trail: Trail,
    from?: Instance,
  ) {
    const binding = from?.lookup(name);
    const value = scope[name];
    const isProvided = binding?.kind === "fixed" && /^(cellflow|tslab)(#|$)/.test(binding.id);
    if (isProvided && name === "require")
      return { [PART]: "require", text: (from?.importer.meta as { filename: string }).filename };
    if (isProvided && !referenceTo(value as object))
      throw Object.assign(new Unserializable(`${name}, which is part of the notebook`), {
        belongsToNotebook: true,
      });
    const imported = binding?.kind === "fixed" && importOf(binding.id);
    if (imported) return { [PART]: "reference", ...imported, id: binding.id };
    return this.usedPartOf(value, need, soFar, trail);
  }

  /** Of a module's namespace, only the members that are used. */
  private usedPartOf(value: unknown, { members }: Need, soFar: unknown, trail: Trail): unknown {
    const { packer } = this;
    const isNamespace =
      types.isModuleNamespaceObject(value) ||
      (typeof value === "object" && value !== null && MODULE_OF in value);
    if (!isNamespace || referenceTo(value as object)) return packer.copyOf(value, trail);
    const used = (soFar ?? {}) as Fields;
    for (const name of members ?? Object.keys(value as object))
      used[name] = packer.copyOf((value as Fields)[name], { name, before: trail });
    return used;
  }

  /** Each closure gets its own copy of a captured variable, so refuse one that is shared and assigned. */
  private noteCapture({ scriptId, line, column }: Closure, name: string, need: Need, trail: Trail): void {
    const key = `${scriptId} ${name}`;
    const capture = getOrInsert(this.captures, key, () => ({ places: new Set<string>(), isAssigned: false }));
    capture.places.add(`${line}:${column}`);
    capture.isAssigned ||= need.isAssigned;
    if (capture.isAssigned && capture.places.size > 1)
      throw this.packer.refusal(`functions that share the changing variable ${name}`, trail);
  }
}

/** The properties that `source` takes from the outside name, unless it also uses it whole. */
function membersOf(source: string, name: string): Set<string> | undefined {
  const uses = source.split(`${SCOPE}.${name}`).slice(1);
  const members = uses
    .filter((rest) => !/^[\p{ID_Continue}$]/u.test(rest))
    .map((rest) => /^\.([\p{ID_Continue}$]+)/u.exec(rest)?.[1]);
  return members.every((member) => member !== undefined) ? new Set(members) : undefined;
}
