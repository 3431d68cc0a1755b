// Likely mistakes that are no errors. Each gets a word when its cell runs.
import type { Instance } from "../../src/compiler/instance.js";
import { nodesOfModule } from "../../src/graph/groups.js";
import { modifiersOf } from "../../src/graph/protocol/decorate.js";
import { compiledFrom } from "../../src/modules/compiled.js";
import type { FlowModule } from "../../src/modules/module.js";
import { listed } from "../../src/render/text.js";
import type { Flow } from "../flow/flow.js";
import type { NotebookScope } from "../scope/notebook-scope.js";

/** A function that was copied and not renamed would replace the first without a word. Mutators all apply. */
export function repeatsIn({ functions }: FlowModule): string[] {
  const seen = new Set<string>();
  const repeated = new Set<string>();
  for (const { name, fn } of functions) {
    if (modifiersOf(fn).some(({ stage }) => stage === "mutate")) continue;
    (seen.has(name) ? repeated : seen).add(name);
  }
  return [...repeated].map((name) => `${name} is defined more than once, and the last one counts`);
}

export function unchosenIn({ name: module, functions }: FlowModule, { graph }: Flow): string[] {
  const unchosen = functions.flatMap(({ name, fn }) => {
    const base = /^([^_].*?)__/.exec(name)?.[1];
    const isVariant = base !== undefined && modifiersOf(fn).some(({ stage }) => stage === "resolve");
    return isVariant &&
      !graph.nodes.has(base) &&
      !nodesOfModule(graph, module).some((node) => node.functionName === name)
      ? base
      : [];
  });
  return unchosen.length > 0
    ? [`%config has yet to choose a variant of ${listed([...new Set(unchosen)])}`]
    : [];
}

/** A parameter that nothing fills may be an input that is yet to be given, but hardly one letter from a node. */
export function misspeltParameters(
  module: string,
  { graph, inputs, overrides }: Flow,
  scope: NotebookScope,
): string[] {
  const given = { ...graph.config, ...inputs, ...overrides };
  const remarks = new Set<string>();
  for (const node of nodesOfModule(graph, module))
    for (const { name, optional } of node.dependencies) {
      if (
        optional ||
        name.length < 3 ||
        graph.nodes.has(name) ||
        Object.hasOwn(given, name) ||
        scope.variables.has(name)
      )
        continue;
      const near = [...graph.nodes.keys()].find(
        (other) => other !== (node.partOf ?? node.name) && isOneLetterApart(name, other),
      );
      if (near !== undefined) remarks.add(`nothing fills ${name}. Did you mean "${near}"?`);
    }
  return [...remarks];
}

/** One letter is added, dropped or replaced, or two are swapped. Names that differ in a digit are meant to. */
function isOneLetterApart(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  if (/\d/.test(`${a[at] ?? ""}${b[at] ?? ""}`)) return false;
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
  return isSwap || a.slice(at + +(a.length >= b.length)) === b.slice(at + +(b.length >= a.length));
}

/** The functions of a plain cell that holds nothing else, if their parameters are nodes or each other. */
export function nodeLikeFunctions({ program, variables }: Instance, { graph }: Flow): string[] {
  const names = program.topFunctions.map(({ name }) => name).filter((name) => !name.startsWith("_"));
  if (program.statements.some(({ declares, readsNow }) => declares.length === 0 && readsNow.length > 0))
    return [];
  const isWired = (name: string) => {
    const parameters = compiledFrom(variables.get(name)?.get() as object)?.code.signature?.parameters ?? [];
    return (
      parameters.length > 0 &&
      parameters.some((each) => names.includes(each.name) || graph.nodes.has(each.name))
    );
  };
  return names.some(isWired) ? names : [];
}
