// The config, inputs and overrides with which the exported modules give the notebook's values.
import { CellflowError } from "../../src/base/errors.js";
import { digest } from "../../src/values/digest.js";
import { eager, joined, keyText, type Code, type Name, type Piece } from "./code.js";
import type { Declarations } from "./declarations.js";
import { literalOf, NoLiteral } from "./literal.js";
import type { Selected } from "./selection.js";

export function settingsPiece(declarations: Declarations, selected: readonly Selected[]): Piece {
  const { view, linker, plain } = declarations;
  const { graph, inputs, overrides } = view.flow;
  const variable = (text: string): Name | undefined => {
    const origin = plain.originOf(text);
    const imported = origin?.imports.get(text);
    const found = imported
      ? linker.through(imported, text, origin!.file)
      : declarations.plainName(text, origin);
    return "file" in found ? declarations.namespaceOf(found) : found;
  };
  const refer = (value: object): Code | undefined => {
    const { hash } = digest(value) ?? {};
    const holder = [...view.evaluator.scope.variables.keys()].find(
      (text) => digest(plain.valueOf(text))?.hash === hash,
    );
    return holder === undefined ? undefined : [eager(variable(holder)!)];
  };
  const entries = (kind: string, values: object) =>
    Object.entries(values).map(([key, value]): Code => {
      try {
        return [`${keyText(key)}: `, ...literalOf(value, { pl: () => linker.polars(), refer })];
      } catch (error) {
        if (!(error instanceof NoLiteral)) throw error;
        throw new CellflowError(
          `The ${kind} "${key}" cannot be exported: ${error.message}, which cannot be written out. Keep it in a variable, or make it a node.`,
        );
      }
    });
  const fromVariables = variablesUsed(declarations, selected).map((key): Code => [
    { ...eager(variable(key)!), key },
  ]);
  const groups = {
    config: entries("config value", graph.config),
    inputs: [...entries("input", inputs), ...fromVariables],
    overrides: entries("override", overrides),
  };
  const name: Name = { preferred: "settings", isPublic: true, pieces: () => [piece] };
  const fields = Object.entries(groups).map(([key, own]) => [`${key}: { `, ...joined(own), " }"]);
  const piece: Piece = {
    position: 0,
    kind: "variable",
    declares: [name],
    isExported: true,
    lead: "/** What the notebook ran with. */\n",
    code: ["const ", { name }, " = {\n", ...joined(fields), "};"],
  };
  return piece;
}

/** The notebook variables that fill parameters. An input outranks a default, which a variable does not. */
function variablesUsed({ view, linker }: Declarations, selected: readonly Selected[]): string[] {
  const { graph, inputs, overrides } = view.flow;
  const given = { ...graph.config, ...inputs, ...overrides };
  const edges = [...graph.nodes.values()]
    .flatMap((node) => node.dependencies.map((edge) => ({ node, ...edge })))
    .filter(
      ({ name }) =>
        !graph.nodes.has(name) && !Object.hasOwn(given, name) && view.evaluator.scope.variables.has(name),
    );
  const used = new Set(edges.filter(({ optional }) => !optional).map(({ name }) => name));
  for (const { node, name, parameter } of edges.filter((edge) => edge.optional && used.has(edge.name))) {
    const owner = selected.find(
      ({ definition: { module, functionName, mutators } }) =>
        module.name === node.module && functionName === node.functionName && !mutators,
    );
    if (
      !owner ||
      name !== parameter ||
      owner.written.modifiers.some(
        (each) =>
          !Array.isArray(each) &&
          /^(inject|parameterize|pipeInput)/.test((each as { getText(): string }).getText()),
      )
    ) {
      throw new CellflowError(
        `The variable ${name} would become an input, and so replace the default that ${node.functionName} uses. Rename that parameter, or write %inputs { ${name} }.`,
      );
    }
    owner.written.modifiers.push([
      linker.fromLibrary("inject"),
      `({ ${keyText(name)}: `,
      linker.fromLibrary("value"),
      "(undefined) })",
    ]);
  }
  return [...used];
}
