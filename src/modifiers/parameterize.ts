import { CellflowError } from "../base/errors.js";
import type { FlowNode } from "../graph/node.js";
import { refuseTooManyNodes } from "../graph/size-limit.js";
import { describe, expectName, expectObject } from "../graph/protocol/arguments.js";
import { bindingOf, parametersOf } from "../graph/protocol/bind.js";
import { source, value, type Binding, type Bindings } from "../graph/protocol/bindings.js";
import {
  orMisuse,
  type Modifier,
  type ModifierContext,
  type NodeModifier,
} from "../graph/protocol/modifier.js";

/** The bindings of one generated node, alone or with its documentation. */
export type Parameterization = Bindings | readonly [bindings: Bindings, doc: string];

const OUTPUT_NAME = "output_name";

/** Fills some parameters from other names or with fixed values. The node keeps its name. */
export function inject(bindings: Bindings): Modifier {
  return { name: "inject", stage: "inject", apply: (node, context) => context.bind(node, bindings) };
}

/** One node per key, in place of the function's own. `{output_name}` and `{parameter}` in its doc are filled in. */
export function parameterize(outputs: Readonly<Record<string, Parameterization>>): Modifier {
  return fromEntries("parameterize", outputs, (given) => given as Parameterization);
}

/** One node per key, each with its own value for `parameter`. */
export function parameterizeValues(parameter: string, outputs: Readonly<Record<string, unknown>>): Modifier {
  return fromEntries("parameterizeValues", outputs, (literal) => ({
    [expectName(parameter, "the first argument")]: value(literal),
  }));
}

/** One node per key, each with its own sources for some parameters. */
export function parameterizeSources(
  outputs: Readonly<Record<string, Readonly<Record<string, string>>>>,
): Modifier {
  return fromEntries("parameterizeSources", outputs, (given) => {
    const sources = Object.entries(expectObject(given, "the sources of each output"));
    return Object.fromEntries(sources.map(([parameter, name]) => [parameter, source(name as string)]));
  });
}

function fromEntries(
  name: string,
  outputs: unknown,
  convert: (given: unknown) => Parameterization,
): Modifier {
  return orMisuse(name, () => {
    const listed = expectObject(outputs, "the outputs");
    refuseTooManyNodes(Object.keys(listed).length);
    const entries = Object.entries(listed).map(
      ([output, given]) => [expectName(output, "an output"), convert(given)] as const,
    );
    return { ...multiply(name, () => entries), outputs: entries.map(([output]) => output) };
  });
}

/** Replaces a function's node by the given parameterizations of it. */
export function multiply(
  name: string,
  entriesFor: (node: FlowNode) => readonly (readonly [string, Parameterization])[],
): NodeModifier {
  return {
    name,
    stage: "expand",
    early: true,
    apply(node, context) {
      if (parametersOf(node).some(({ parameter }) => parameter === OUTPUT_NAME)) {
        throw new CellflowError(
          `"${OUTPUT_NAME}" stands for each node's name in the doc comment. Rename the parameter.`,
        );
      }
      return entriesFor(node).map(([output, given]) => instance(node, output, given, context));
    },
  };
}

function instance(node: FlowNode, name: string, given: Parameterization, context: ModifierContext): FlowNode {
  const [bindings, ownDoc] = (Array.isArray(given) ? given : [given]) as [Bindings, string?];
  const bound = context.bind(node, bindings);
  const doc =
    ownDoc ??
    node.doc?.replace(/\{([\w$]+)\}/g, (placeholder, key: string) => {
      if (key === OUTPUT_NAME) return name;
      const parameter = parametersOf(bound).find((each) => each.parameter === key);
      return parameter ? inWords(bindingOf(bound, parameter)) : placeholder;
    });
  return { ...bound, name, identity: `${node.identity}:${name}`, doc };
}

function inWords(binding: Binding): string {
  if (binding.kind === "source") return binding.name;
  if (binding.kind === "configuration") return binding.key;
  if (binding.kind === "group") return "a group";
  return typeof binding.value === "string" ? binding.value : describe(binding.value);
}
