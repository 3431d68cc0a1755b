// The nodes and mutators that a module defines under a config. Cached until a config key that it read changes.
import { modifierRevision, modifiersOf } from "./protocol/decorate.js";
import type { NodeModifier, SingleModifier, Subject } from "./protocol/modifier.js";
import type { AnyFunction, FlowModule, ModuleFunction } from "../modules/module.js";
import { signatureOf } from "../modules/signature.js";
import { ConfigReads } from "./config-reads.js";
import { nodeOf } from "./function-node.js";
import type { Config } from "./graph.js";
import { mutatorsOf, type Mutator } from "./mutators.js";
import type { FlowNode } from "./node.js";
import { runPipeline, type Amendment, type Expansion } from "./pipeline.js";
import { nodeNameOf, POWER_USER_KEYS, resolveModifiers, variantsOf } from "./resolve.js";
import { refuseTooManyNodes } from "./size-limit.js";

/** One function under one config. */
export interface Definition extends Expansion {
  readonly fn: AnyFunction;
  readonly name: string;
  readonly functionName: string;
  readonly module: FlowModule;
  /** Whether config includes it. If not, it has no nodes, and `outputs` are those that it would have. */
  readonly isIncluded: boolean;
  /** A `fallback` is dropped if a `conditional` definition of the same name is included. */
  readonly variant?: "conditional" | "fallback";
  /** Present if the function mutates others, and then it has no nodes. */
  readonly mutators?: readonly Mutator[];
  readonly reads?: ConfigReads;
  /** Builds its nodes again with mutations applied. Absent if it has no modifiers. */
  readonly amend?: (amendments: readonly Amendment[]) => readonly FlowNode[];
}

export interface ModuleDefinitions {
  /** Of the functions that define nodes, in source order. */
  readonly definitions: readonly Definition[];
  readonly mutating: readonly Definition[];
  /** The definitions and mutators that read config. */
  readonly configured: readonly Definition[];
  readonly revision: number;
}

const NONE: readonly never[] = [];
const latest = new WeakMap<FlowModule, ModuleDefinitions>();

export function definitionsOf(module: FlowModule, config: Config): ModuleDefinitions {
  const revision = modifierRevision();
  const cached = latest.get(module);
  const before = cached?.revision === revision ? cached : undefined;
  const stillHolds = ({ reads }: Definition) => !reads || reads.holdFor(config);
  if (before?.configured.every(stillHolds)) return before;

  refuseTooManyNodes(module.functions.length);
  const kept = new Map(
    [...(before?.definitions ?? NONE), ...(before?.mutating ?? NONE)]
      .filter(stillHolds)
      .map((each) => [each.fn, each]),
  );
  const definitions = new Map<string, Definition>();
  const mutating: Definition[] = [];
  const repeats = new Map<string, number>();
  let nodeCount = 0;
  for (const entry of lastOfEachName(module.functions)) {
    const repeat = modifiersOf(entry.fn).length === 0 ? 0 : (repeats.get(entry.name) ?? 0);
    const known = kept.get(entry.fn);
    const definition = known?.functionName === entry.name ? known : define(entry, module, config, repeat);
    refuseTooManyNodes((nodeCount += definition?.nodes.length ?? 0));
    if (definition?.mutators) {
      mutating.push(definition);
      repeats.set(entry.name, repeat + 1);
    } else if (definition) definitions.set(entry.name, definition);
  }
  const all = [...definitions.values()];
  const configured = [...all, ...mutating].filter(({ reads }) => reads && !reads.isEmpty);
  const result = { definitions: all, mutating, configured, revision };
  latest.set(module, result);
  return result;
}

/** As in any program, the last function of a name is the one that counts. But every mutator applies. */
function lastOfEachName(functions: readonly ModuleFunction[]): readonly ModuleFunction[] {
  const last = new Map<string, ModuleFunction>();
  for (const entry of functions) last.set(entry.name, entry);
  if (last.size === functions.length) return functions;
  return functions.filter(
    (entry) =>
      last.get(entry.name) === entry || modifiersOf(entry.fn).some(({ stage }) => stage === "mutate"),
  );
}

function define(
  { name: functionName, fn }: ModuleFunction,
  module: FlowModule,
  config: Config,
  repeat: number,
): Definition | undefined {
  const given = modifiersOf(fn);
  const isHelper = functionName.startsWith("_");
  if (given.length === 0) {
    if (isHelper) return undefined;
    const node = nodeOf({
      fn,
      signature: signatureOf(fn),
      name: functionName,
      functionName,
      module: module.name,
    });
    return {
      fn,
      name: functionName,
      functionName,
      module,
      isIncluded: true,
      nodes: [node],
      outputs: [functionName],
    };
  }

  const signature = signatureOf(fn);
  const name = nodeNameOf(functionName, signature, given);
  const reads = new ConfigReads(config);
  const subject: Subject = { fn, signature, name, functionName, module: module.name, config: reads.config };
  const { isIncluded, modifiers } = resolveModifiers(subject, given);
  const variant = variantKind(given);
  const common = { fn, name, functionName, module, isIncluded, variant, reads, nodes: NONE };
  const configKeys =
    variant === "fallback"
      ? keysOfRivals(name, module)
      : reads.keys().filter((key) => !POWER_USER_KEYS.includes(key));

  if (modifiers.some(({ stage }) => stage === "mutate")) {
    return {
      ...common,
      outputs: NONE,
      mutators: mutatorsOf(subject, modifiers, { isIncluded, repeat, configKeys }),
    };
  }
  const own = modifiers as readonly NodeModifier[];
  if (!isIncluded || isHelper)
    return {
      ...common,
      isIncluded: false,
      outputs: isHelper ? NONE : own.flatMap(({ outputs }) => outputs ?? NONE),
    };
  const first = configKeys.length === 0 ? nodeOf(subject) : { ...nodeOf(subject), configKeys };
  const amend: Definition["amend"] = (amendments) => runPipeline(first, subject, own, amendments).nodes;
  return { ...common, ...runPipeline(first, subject, own), amend };
}

function variantKind(modifiers: readonly SingleModifier[]): Definition["variant"] {
  const variants = variantsOf(modifiers);
  if (variants.length === 0) return undefined;
  return variants.some(({ fallback }) => fallback) ? "fallback" : "conditional";
}

/** The config keys that the module's other variants of a node ask about. */
function keysOfRivals(name: string, module: FlowModule): string[] {
  const keys = module.functions.flatMap((rival): readonly string[] => {
    if (!rival.name.startsWith(name)) return NONE;
    const conditions = modifiersOf(rival.fn).filter((each) => each.stage === "resolve");
    if (nodeNameOf(rival.name, signatureOf(rival.fn), conditions) !== name) return NONE;
    return conditions.flatMap((each) => [...(each.declaredConfig?.() ?? [])].map(([key]) => key));
  });
  return [...new Set(keys)];
}
