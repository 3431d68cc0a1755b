// What `cellflow build` checks.
import { CellflowError, didYouMean, messageOf } from "../../src/base/errors.js";
import { edgeProblems } from "../../src/driver/type-checks.js";
import type { Config, Graph } from "../../src/graph/graph.js";
import { modifiersOf } from "../../src/graph/protocol/decorate.js";
import { consumersOf } from "../../src/graph/queries.js";
import { nodeNameOf, variantsOf } from "../../src/graph/resolve.js";
import { declaredConfig } from "../../src/modifiers/declared-config.js";
import type { ModuleFunction } from "../../src/modules/module.js";
import { signatureOf } from "../../src/modules/signature.js";
import { graphOf, type LoadedFlow } from "./load.js";
import type { Problem } from "./problems.js";
import { edgeTypeProblems } from "./types/edges.js";
import type { Signatures } from "./types/signatures.js";

const MOST_CONFIGURATIONS = 4096;

/** Every combination of the values that the modules name, for the keys that the command line leaves open. */
export function configurationsOf(flow: LoadedFlow): Config[] {
  const open = [...declaredConfig(flow.modules)].filter(([key]) => !Object.hasOwn(flow.given.config, key));
  // These choose something for the values that nobody names, for which a key that is not set stands.
  const hasFallback = flow.modules
    .flatMap(({ functions }) => functions.flatMap(({ fn }) => modifiersOf(fn)))
    .some(({ name }) => /^config\.(otherwise|whenNot)/.test(name));
  let configurations: Config[] = [{}];
  for (const [key, values] of open) {
    const choices = [
      ...values.map((value) => ({ [key]: value })),
      ...(hasFallback || values.length < 2 ? [{}] : []),
    ];
    configurations = configurations.flatMap((earlier) =>
      choices.map((choice) => ({ ...earlier, ...choice })),
    );
    if (configurations.length > MOST_CONFIGURATIONS) {
      const keys = open.map(([name]) => name).join(", ");
      throw new CellflowError(
        `The keys ${keys} make over ${MOST_CONFIGURATIONS} configurations. Fix some with --config.`,
      );
    }
  }
  const rest = Object.entries(flow.config).filter(([key]) => !open.some(([name]) => name === key));
  return configurations.map((each) => ({ ...Object.fromEntries(rest), ...each }));
}

/** The functions that are nodes or mutations under some config. `%%mutate` has no place to write types. */
function writtenFunctions({ modules, view }: LoadedFlow): ModuleFunction[] {
  const generated = (view?.flow.state.modules ?? [])
    .filter(({ cells }) => /^\s*(\/\/\s*)?%%mutate\b/m.test(cells[0]!.text))
    .map(({ evaluated }) => evaluated.module);
  return modules
    .filter((module) => !generated.includes(module))
    .flatMap(({ functions }) => functions)
    .filter(({ name, fn }) => {
      const own = modifiersOf(fn);
      const isHelper = name.startsWith("_") && !own.some(({ stage }) => stage === "mutate");
      return !isHelper && !own.some((modifier) => modifier.name === "exclude");
    });
}

/** What is wrong whatever the config. */
export function functionProblems(flow: LoadedFlow, signatures: Signatures): Problem[] {
  return writtenFunctions(flow).flatMap((each) => [
    ...suffixProblems(each),
    ...unknownTypes(each, signatures),
  ]);
}

function suffixProblems({ name, fn }: ModuleFunction): Problem[] {
  const { location } = signatureOf(fn);
  const own = modifiersOf(fn);
  const variants = variantsOf(own);
  const hasSuffix = name.lastIndexOf("__") > 0;
  if (own.some(({ stage }) => stage === "mutate")) return [];
  if (variants.length > 0 && !hasSuffix && variants.every((variant) => variant.name === undefined)) {
    const message = `"${name}" is a config variant, so it needs a suffix, as in ${name}__us.`;
    return [{ severity: "error", rule: "variant", message, location }];
  }
  if (variants.length > 0 || !hasSuffix) return [];
  const message = `"${name}" has a variant's suffix but no config modifier, so the suffix stays in its node's name.`;
  return [{ severity: "warning", rule: "variant", message, location }];
}

function unknownTypes({ name, fn }: ModuleFunction, signatures: Signatures): Problem[] {
  const typed = signatures.of(fn);
  if (!typed) return [];
  const { parameters, result, isJavaScript } = typed;
  const how = isJavaScript ? "Give it one in a JSDoc comment." : "Annotate it.";
  const messages = [...parameters].flatMap(([parameter, slot]) => {
    if ("unresolved" in slot)
      return `The type ${slot.unresolved} of "${parameter}" in "${name}" cannot be found.`;
    return "missing" in slot ? `The parameter "${parameter}" of "${name}" has no known type. ${how}` : [];
  });
  if ("unresolved" in result)
    messages.push(`The type ${result.unresolved} that "${name}" returns cannot be found.`);
  // A result that is made from a parameter without a type is mended along with it.
  else if ("missing" in result && messages.length === 0)
    messages.push(`What "${name}" returns has no known type: it is inferred as any. ${how}`);
  const severity = isJavaScript ? "warning" : "error";
  return messages.map((message) => ({
    severity,
    rule: "unknown-type",
    message,
    location: signatureOf(fn).location,
  }));
}

/** What is wrong under one config. There is no graph if it does not build. */
export function checkGraph(
  flow: LoadedFlow,
  config: Config,
  signatures: Signatures,
): { graph?: Graph; problems: Problem[] } {
  let graph: Graph;
  try {
    graph = graphOf(flow, config);
  } catch (error) {
    const location = error instanceof CellflowError ? error.location : undefined;
    return { problems: [{ severity: "error", rule: "graph", message: messageOf(error), location }] };
  }
  const problems = edgeTypeProblems(graph, signatures);
  // A driver reads annotations as text, and so knows some that the checker does not, such as a column's.
  if (problems.length === 0)
    for (const message of edgeProblems(graph)) problems.push({ severity: "error", rule: "edge", message });
  for (const { state, functionName, target, location } of graph.mutations) {
    const message = `There is no node "${target}" for ${functionName} to mutate.${didYouMean(target, graph.nodes.keys())}`;
    if (state === "waiting") problems.push({ severity: "warning", rule: "graph", message, location });
  }
  return { graph, problems: [...problems, ...unchosenVariants(flow, graph)] };
}

function unchosenVariants(flow: LoadedFlow, graph: Graph): Problem[] {
  const problems = new Map<string, Problem>();
  for (const { name, fn } of writtenFunctions(flow)) {
    const signature = signatureOf(fn);
    const node = nodeNameOf(name, signature, modifiersOf(fn));
    const isNeeded = consumersOf(graph)
      .get(node)
      ?.some(({ dependencies }) => dependencies.some((each) => each.name === node && !each.optional));
    const isGiven = graph.nodes.has(node) || node in { ...graph.config, ...flow.inputs, ...flow.overrides };
    if (node === name || !isNeeded || isGiven || problems.has(node)) continue;
    const message = `The config selects no variant of "${node}", so it has to be given as an input.`;
    problems.set(node, { severity: "warning", rule: "variant", message, location: signature.location });
  }
  return [...problems.values()];
}
