import { CellflowError, describeLocation } from "../../src/base/errors.js";
import type { Graph } from "../../src/graph/graph.js";
import type { FlowNode } from "../../src/graph/node.js";
import { literalDefault } from "../../src/modifiers/literal-defaults.js";
import type { AnyFunction } from "../../src/modules/module.js";
import { listBundle } from "../../src/render/report.js";
import { tracePlan } from "../../src/runtime/plan.js";
import { stepsOf } from "../flow/steps.js";
import { isIdentifier, unquote } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { requireNodes, summaryOf } from "./results.js";

/** The variables that this magic has declared, which it may replace. */
const own = new WeakSet<object>();

/** A node's own function, or a step by its name or its function's. */
function targetOf(name: string, graph: Graph): FlowNode | undefined {
  const node = graph.nodes.get(name);
  if (node) return node.partOf ? node : (stepsOf(graph, name)[0] ?? node);
  return [...graph.nodes.values()].find(
    ({ functionName, role }) => functionName === name && (role === "mutation" || role === "step"),
  );
}

/** Known only if it is a literal, and the node is made from one function. */
function defaultOf({ madeFrom }: FlowNode, parameter: string): { value: unknown } | undefined {
  const [only, other] = madeFrom.filter((part): part is AnyFunction => typeof part === "function");
  return only && !other ? literalDefault(only, parameter) : undefined;
}

export const debug: Magic = {
  kind: "line",
  name: "debug",
  usage: "[NODE]",
  wordCount: [0, 1],
  summary:
    "Puts the arguments of a node or a mutation at hand in plain cells; by default of the one that threw last.",
  details: "No node or variable of yours is hidden: an argument whose name is taken gets _ after it.",
  example: "%debug revenue",
  async run({ words }, { view, out }) {
    const [name = view.session.timeline.lastFailed] = words.map(unquote);
    if (name === undefined) throw new CellflowError("No node has thrown yet. Name one: %debug NODE.");
    await view.refresh();
    const { graph } = view.flow;
    const { scope } = view.evaluator;
    const node =
      (words.length === 0 ? graph.nodes.get(name) : undefined) ??
      targetOf(name, graph) ??
      graph.nodes.get(requireNodes([name], view)[0]!)!;
    view.use({ nodes: [node.name] });
    // A parameter that nothing fills takes its default.
    const { outputs } = tracePlan(
      graph,
      view.prepare(
        view.flow,
        node.dependencies.map((edge) => edge.name),
      ),
    );
    const edges = node.dependencies.filter(
      ({ optional }, index) =>
        !optional || !["missing", "variable", "default"].includes(outputs[index]!.kind),
    );
    const values = await view.compute(edges.map((edge) => edge.name));
    const isTaken = (variable: string) =>
      graph.nodes.has(variable) ||
      scope.provided.has(variable) ||
      (scope.variables.has(variable) && !own.has(scope.variables.get(variable)!));

    const rows = node.dependencies.map((edge, index) => {
      const isFilled = edges.includes(edge);
      const argument = isFilled ? { value: values[edge.name] } : defaultOf(node, edge.parameter);
      if (!argument) return [edge.parameter, "not declared", "its default, which only the function knows"];
      let variable = isIdentifier(edge.parameter) ? edge.parameter : `argument${index + 1}`;
      const isAtHand =
        isFilled &&
        variable === edge.name &&
        (scope.meansNode(variable) || outputs[index]!.kind === "variable");
      while (!isAtHand && isTaken(variable)) variable += "_";
      if (!isAtHand) {
        view.declare(variable, argument.value);
        own.add(scope.variables.get(variable)!);
      }
      return [edge.parameter, variable, summaryOf(argument.value) + (isFilled ? "" : " (its default)")];
    });
    const where = node.location ? ` (${describeLocation(node.location)})` : "";
    if (rows.length === 0) return out.say(`${node.functionName}${where} takes no arguments.`);
    out.display(
      listBundle({
        title: `The arguments of ${node.functionName}${where}`,
        columns: ["parameter", "at hand as", "value"],
        rows,
      }),
    );
  },
};
