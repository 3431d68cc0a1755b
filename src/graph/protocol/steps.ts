// The nodes of a pipe, shared by pipeInput, pipeOutput and mutate.
import { CellflowError } from "../../base/errors.js";
import { aliasOf, nodeOf } from "../function-node.js";
import type { FlowNode } from "../node.js";
import { bind, parametersOf } from "./bind.js";
import { source, type Binding } from "./bindings.js";
import type { ModifierContext, Subject } from "./modifier.js";
import type { Namespace, Placement } from "./placement.js";

/** A step with its arguments bound, which only lacks a value to work on. */
export interface PreparedStep {
  readonly node: FlowNode;
  /** The step's function, as it shows in `with_<label>`. */
  readonly label: string;
  readonly placement: Placement;
  readonly subject: Subject;
}

/** Marks, by its dependencies, the alias that ends a pipe: further steps go before it. */
const pipeEnds = new WeakMap<FlowNode["dependencies"], { readonly namespace: Namespace | undefined }>();

export function prepareStep(subject: Subject, placement: Placement): PreparedStep {
  const unbound = nodeOf(subject);
  const piped = unbound.dependencies[0]?.parameter;
  if (piped === undefined) {
    throw new CellflowError(
      `${subject.functionName} needs a first parameter, to take the value that it changes.`,
    );
  }
  if (placement.bindings && Object.hasOwn(placement.bindings, piped)) {
    throw new CellflowError(
      `"${piped}" is the first parameter of ${subject.functionName} and takes the value that it changes. Bind only the later parameters.`,
    );
  }
  const keys = placement.conditions.flatMap(({ values }) => values.map(([key]) => key));
  const chosen = keys.length === 0 ? unbound : { ...unbound, configKeys: [...new Set(keys)] };
  const node = bind(chosen, placement.bindings ?? {}, subject.config);
  return { node, label: subject.name.replace(/^_/, ""), placement, subject };
}

/** The step's node in the pipe of `owner`, working on `input`. */
export function placeStep(
  { node, label, placement, subject }: PreparedStep,
  input: Binding,
  owner: FlowNode,
  context: ModifierContext,
): FlowNode {
  const namespace = placement.namespace === undefined ? owner.name : placement.namespace;
  const prefix = namespace === null ? "" : `${namespace}.`;
  const own = numbered(`with_${label}`, context.occurrence(`step ${owner.name} ${prefix}${label}`));
  const piped = bind(node, { [parametersOf(node)[0]!.parameter]: input }, subject.config);
  return { ...piped, name: prefix + (placement.name ?? own), partOf: owner.partOf ?? owner.name };
}

/** Puts a step after `node`, whose name then stands for the step's value. */
export function appendStep(
  node: FlowNode,
  step: PreparedStep,
  context: ModifierContext,
): { before: FlowNode[]; step: FlowNode; end: FlowNode } {
  const pipe = pipeEnds.get(node.dependencies);
  const before = pipe
    ? []
    : [asRaw(node, numbered(`${node.name}.raw`, context.occurrence(`raw ${node.name}`)))];
  const input = before[0] ?? node.dependencies[0]!;
  const placed = placeStep(step, source(input.name), node, context);
  const end = { ...aliasOf(node, placed.name, context), type: placed.type ?? node.type };
  pipeEnds.set(end.dependencies, { namespace: pipe?.namespace });
  return { before, step: placed, end };
}

/** Says in which namespace mutations continue the pipe that `end` closes. */
export function setPipeNamespace(end: FlowNode, namespace: Namespace | undefined): void {
  pipeEnds.set(end.dependencies, { namespace });
}

export function pipeNamespace(end: FlowNode): Namespace | undefined {
  return pipeEnds.get(end.dependencies)?.namespace;
}

/** `node` under another name, to make room for what comes after it. It keeps its identity. */
export function asRaw(node: FlowNode, name: string): FlowNode {
  return {
    ...node,
    name,
    role: node.role === "function" ? "raw" : node.role,
    partOf: node.partOf ?? node.name,
  };
}

export function numbered(name: string, occurrence: number): string {
  return occurrence === 0 ? name : `${name}_${occurrence}`;
}
