// A dataflow inside a function's namespace, as subdag and withColumns make.
import { CellflowError } from "../base/errors.js";
import type { FlowNode } from "../graph/node.js";
import { isModule, toModule } from "../modules/define.js";
import type { AnyFunction, FlowModule } from "../modules/module.js";
import { signatureOf } from "../modules/signature.js";
import { isPlainObject } from "../base/plain-object.js";
import { describe } from "../graph/protocol/arguments.js";
import type { ModifierContext } from "../graph/protocol/modifier.js";

/** A module, an object of functions, or a single function. */
export type InnerSource = object | AnyFunction;

/** Splits the arguments into modules and the options that may end them. Loose functions lose a leading `_`. */
export function splitSources(
  args: readonly unknown[],
): [modules: FlowModule[], options: Record<string, unknown>] {
  const last = args.at(-1);
  const hasOptions =
    isPlainObject(last) && !isModule(last) && !Object.values(last).some((each) => typeof each === "function");
  const sources = hasOptions ? args.slice(0, -1) : args;
  const unfit = sources.findIndex(
    (each) =>
      typeof each !== "function" && (typeof each !== "object" || each === null || Array.isArray(each)),
  );
  if (sources.length === 0 || unfit >= 0) {
    const found = unfit >= 0 ? `, not ${describe(sources[unfit])}` : "";
    throw new CellflowError(`it takes modules or functions, and then its options${found}.`);
  }
  const loose = sources.filter((each): each is AnyFunction => typeof each === "function");
  const functions = loose.map((fn) => {
    const name = signatureOf(fn).name.replace(/^_/, "");
    if (name === "")
      throw new CellflowError("a function needs a name to be a node. Declare it, or pass { name: fn }.");
    return { name, fn };
  });
  const modules = sources.flatMap((each) => (typeof each === "function" ? [] : [toModule(each as object)]));
  return [
    functions.length === 0 ? modules : [...modules, { name: "functions", functions }],
    hasOptions ? last : {},
  ];
}

/** Moves `nodes` into `namespace`, with their edges to the names that are `inside`. Other edges lead out of it. */
export function intoNamespace(
  nodes: Iterable<FlowNode>,
  namespace: string,
  inside: ReadonlySet<string>,
  { module, functionName }: ModifierContext,
): FlowNode[] {
  return Array.from(nodes, (node) => ({
    ...node,
    name: `${namespace}.${node.name}`,
    identity: `${module}/${functionName}:${namespace}/${node.identity}`,
    partOf: node.partOf && `${namespace}.${node.partOf}`,
    dependencies: node.dependencies.map((each) =>
      inside.has(each.name) ? { ...each, name: `${namespace}.${each.name}` } : each,
    ),
    module,
  }));
}
