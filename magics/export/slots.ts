// The parameters that cells left without a type, and the types that the flow suggests for them.
import ts from "typescript";
import { definedFunctions, descendants } from "../../src/compiler/declarations.js";
import type { FlowNode } from "../../src/graph/node.js";
import type { FlowView } from "../session/view.js";
import type { Written } from "./functions.js";
import { typeOfValue } from "./literal.js";
import type { Plan } from "./plan.js";
import type { Printed } from "./print.js";

const GLOBAL_WORD =
  /^(number|string|boolean|bigint|null|undefined|unknown|readonly|Date|Map|Set|Record|Array|pl\.\w+)$/;

/** A parameter of a node or a mutator, and the type that the flow suggests for each of its names. */
export interface Slot {
  readonly file: number;
  readonly parameter: ts.ParameterDeclaration;
  readonly owner: ts.Node;
  types: (string | undefined)[];
}

export const isTopLevel = ({ parent }: ts.ParameterDeclaration): boolean =>
  ts.isSourceFile(parent.parent) ||
  (ts.isVariableDeclaration(parent.parent) && ts.isSourceFile(parent.parent.parent.parent.parent));

export function slotsOf(
  view: FlowView,
  plan: Plan,
  printed: readonly Printed[],
  syntax: readonly ts.SourceFile[],
): Slot[] {
  const { graph, inputs, overrides } = view.flow;
  const keyOf = ({ origin, identifier }: Written) => `${origin.module?.name}/${identifier.text}`;
  const functions = new Map(plan.functions.map((each) => [keyOf(each), each]));
  const homes = new Map(
    plan.files.flatMap(({ pieces }, file) =>
      pieces.flatMap(({ declares }) => declares.map((name) => [name, file] as const)),
    ),
  );
  const nodes = new Map<unknown, FlowNode>();
  for (const node of graph.nodes.values())
    if (!nodes.has(node.madeFrom[0])) nodes.set(node.madeFrom[0], node);

  const typeOfName = (name: string, file: number): string | undefined => {
    const node = Object.hasOwn(graph.config, name) ? undefined : graph.nodes.get(name);
    if (!node)
      return typeOfValue({ ...inputs, ...graph.config, ...overrides }[name] ?? view.evaluator.peek(name));
    if (node.fanOut) return undefined;
    if (node.role === "alias") return typeOfName(node.dependencies[0]!.name, file);
    if (graph.nodes.get(`${name}_raw`)?.partOf === name) return typeOfName(`${name}_raw`, file);
    if (node.type && isSelfContained(node.type)) return node.type;
    const maker = plan.functions.find(({ fn }) => fn === node.madeFrom[0]);
    const whole =
      !maker && functions.has(`${node.module}/${node.functionName}`) && node.dependencies.length === 1;
    if (whole) {
      const type = typeOfName(node.dependencies[0]!.name, file);
      return type === "pl.DataFrame"
        ? "pl.Series"
        : type && `(${type})[${JSON.stringify(node.partOf ?? name)}]`;
    }
    const home = maker && homes.get(maker.name);
    if (!maker || home === undefined || maker.syntax.body?.getText().replace(/\s/g, "") === "{}")
      return undefined;
    const spelling = printed[home]!.spellings.get(maker.name)!;
    if (home === file) return `Awaited<ReturnType<typeof ${spelling}>>`;
    const module = `import("./${printed[home]!.name.replace(/ts$/, "js")}")`;
    if (maker.key !== undefined && !maker.isMutator)
      return `Awaited<ReturnType<typeof ${module}.${spelling}>>`;
    // A step of another file cannot be named from here, and mostly keeps the type that it is given.
    return node.dependencies[0] && typeOfName(node.dependencies[0].name, file);
  };

  const declared = syntax.map(
    (file) => new Map(file.statements.flatMap(definedFunctions).map((each) => [each.name.text, each.syntax])),
  );
  return plan.functions.flatMap(({ name, fn }) => {
    const file = homes.get(name);
    const node = fn && nodes.get(fn);
    const owner = file === undefined ? undefined : declared[file]!.get(printed[file]!.spellings.get(name)!);
    if (!node || !owner) return [];
    const typeOf = (parameter: string) => {
      const edges = node.dependencies.filter((each) => each.parameter === parameter);
      const bound = node.madeFrom.indexOf(`${parameter}=`);
      if (bound >= 0) return typeOfValue(node.madeFrom[bound + 1]);
      const type = edges.length === 1 ? typeOfName(edges[0]!.name, file!) : undefined;
      // `it => …` in a cell hides a function of that name from its own annotation.
      const hidden = /typeof (\S+?)>/.exec(type ?? "")?.[1];
      const isHidden = owner.parameters.some((each) =>
        descendants(each.name).some((part) => part.getText() === hidden),
      );
      const named = isHidden
        ? type!.replace(
            `typeof ${hidden}`,
            `typeof import("./${printed[file!]!.name.replace(/ts$/, "js")}").${hidden}`,
          )
        : type;
      return named && edges[0]!.collects ? `(${named})[]` : named;
    };
    return owner.parameters
      .filter(
        (parameter) =>
          !parameter.type &&
          !parameter.initializer &&
          !parameter.dotDotDotToken &&
          !ts.isArrayBindingPattern(parameter.name) &&
          isTopLevel(parameter),
      )
      .map((parameter) => ({ file: file!, parameter, owner, types: keysOf(parameter).map(typeOf) }));
  });
}

export const keysOf = ({ name }: ts.ParameterDeclaration): string[] =>
  ts.isObjectBindingPattern(name)
    ? name.elements.map((each) => (each.propertyName ?? each.name).getText())
    : [name.getText()];

/** It names nothing that a file would have to declare. */
export const isSelfContained = (type: string): boolean =>
  (type.replace(/"[^"]*"|[\w$]+\??:/g, "").match(/[A-Za-z_$][\w$.]*/g) ?? []).every((word) =>
    GLOBAL_WORD.test(word),
  );
