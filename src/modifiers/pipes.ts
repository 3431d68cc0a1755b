import { CellflowError } from "../base/errors.js";
import type { FlowNode } from "../graph/node.js";
import type { AnyFunction } from "../modules/module.js";
import { signatureOf } from "../modules/signature.js";
import {
  describe,
  expectFunction,
  expectName,
  expectNames,
  splitOptions,
  unknownName,
} from "../graph/protocol/arguments.js";
import { bindingOf, parametersOf } from "../graph/protocol/bind.js";
import { source } from "../graph/protocol/bindings.js";
import { declaredBy, holds } from "../graph/protocol/conditions.js";
import {
  orMisuse,
  type Callback,
  type Modifier,
  type ModifierContext,
  type NodeModifier,
} from "../graph/protocol/modifier.js";
import {
  expectNamespace,
  placementOf,
  Step,
  type Namespace,
  type Placement,
  type StepArguments,
} from "../graph/protocol/placement.js";
import {
  appendStep,
  numbered,
  placeStep,
  prepareStep,
  setPipeNamespace,
  type PreparedStep,
} from "../graph/protocol/steps.js";

export interface PipeInputOptions {
  readonly namespace?: Namespace;
  /** The parameter that is piped. The default is the first. */
  readonly onInput?: string;
}

export interface PipeOutputOptions {
  readonly namespace?: Namespace;
  /** The nodes that are piped. The default is every output. */
  readonly onOutput?: string | readonly string[];
}

/** One step of a pipe. The piped value is `fn`'s first argument, and `args` fill its other parameters. */
export function step(fn: Callback, args?: StepArguments): Step {
  return new Step("step", () => placementOf(expectFunction(fn, "the first argument of step"), args));
}

/** Passes a parameter's value through steps before the function gets it. */
export function pipeInput(...steps: [...Step[], PipeInputOptions] | Step[]): Modifier {
  return orMisuse("pipeInput", () => {
    const [given, { namespace, onInput }] = splitOptions<PipeInputOptions>(steps, ["namespace", "onInput"]);
    if (onInput !== undefined) expectName(onInput, "onInput");
    return placementsOf(given, namespace).map((placement): NodeModifier => {
      if (placement.outputs) throw new CellflowError("onOutput is for the steps of pipeOutput. Remove it.");
      return {
        ...stepModifier("pipeInput", placement, (node, prepared, context) =>
          prependStep(node, onInput, prepared, context),
        ),
        early: true,
        target: "calls",
      };
    });
  });
}

/** Passes the function's value through steps. Its own value becomes the node `f.raw`. */
export function pipeOutput(...steps: [...Step[], PipeOutputOptions] | Step[]): Modifier {
  return orMisuse("pipeOutput", () => {
    const [given, { namespace, onOutput }] = splitOptions<PipeOutputOptions>(steps, [
      "namespace",
      "onOutput",
    ]);
    const outputs = onOutput === undefined ? undefined : expectNames(onOutput, "onOutput");
    const modifiers = placementsOf(given, namespace).map((placement): NodeModifier => {
      if (outputs && placement.outputs) {
        throw new CellflowError("onOutput is given for the pipe and for a step. Keep one of them.");
      }
      return {
        ...stepModifier("pipeOutput", placement, (node, prepared, context) => {
          const { before, step, end } = appendStep(node, prepared, context);
          setPipeNamespace(end, namespace);
          return [...before, step, end];
        }),
        target: outputs ?? placement.outputs,
      };
    });
    // Modifiers apply from the function outwards, so the first step has to be the lowest.
    return modifiers.reverse();
  });
}

function placementsOf(steps: readonly unknown[], namespace: Namespace | undefined): Placement[] {
  return steps.map((given) => {
    if (!(given instanceof Step) || given.kind !== "step") {
      throw new CellflowError(`it takes steps, as in step(_clean), but got ${describe(given)}.`);
    }
    const placement = given.placement();
    if (expectNamespace(namespace) === undefined) return placement;
    if (placement.namespace === undefined) return { ...placement, namespace };
    throw new CellflowError("a namespace is given for the pipe and for a step. Keep one of them.");
  });
}

function stepModifier(
  name: string,
  placement: Placement,
  place: (node: FlowNode, step: PreparedStep, context: ModifierContext) => FlowNode[],
): NodeModifier {
  const fn = placement.subject as AnyFunction;
  const signature = signatureOf(fn);
  const functionName = signature.name || "step";
  return {
    name,
    stage: "transform",
    declaredConfig: () => declaredBy(placement.conditions),
    apply(node, context) {
      const { module, config } = context;
      const key = `${module}/${context.functionName}:${node.name}#${name}:${functionName}`;
      // Counted before the conditions, so that a step keeps its identity when config leaves out an earlier one.
      const identity = numbered(key, context.occurrence(key));
      if (!placement.conditions.every((condition) => holds(condition, config))) return node;
      const prepared = prepareStep(
        { fn, signature, name: functionName, functionName, module, config },
        placement,
      );
      const location = signature.location ?? context.signature.location;
      return place(
        node,
        { ...prepared, node: { ...prepared.node, identity, role: "step", location } },
        context,
      );
    },
  };
}

function prependStep(
  node: FlowNode,
  onInput: string | undefined,
  step: PreparedStep,
  context: ModifierContext,
): FlowNode[] {
  const parameters = parametersOf(node);
  const piped = parameters.find(({ parameter }) => onInput === undefined || parameter === onInput);
  if (!piped) {
    if (onInput === undefined)
      throw new CellflowError("the function has no parameter to pipe. Add one, or use pipeOutput.");
    throw unknownName(
      "there is no parameter",
      onInput,
      parameters.map(({ parameter }) => parameter),
    );
  }
  const placed = placeStep(step, bindingOf(node, piped), node, context);
  const fed = context.bind(node, { [piped.parameter]: source(placed.name) });
  if (!piped.collects) return [placed, fed];
  // The steps work on the collected array, so it is the first of them that collects.
  return [
    withCollects(placed, placed.dependencies[0]?.parameter, true),
    withCollects(fed, piped.parameter, false),
  ];
}

function withCollects(node: FlowNode, parameter: string | undefined, collects: boolean): FlowNode {
  const dependencies = node.dependencies.map((each) =>
    each.parameter === parameter ? { ...each, collects } : each,
  );
  return { ...node, dependencies };
}
