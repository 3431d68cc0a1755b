import { inspect } from "node:util";
import { getOrInsert } from "../base/collections.js";
import { describeLocation, throwProblems } from "../base/errors.js";
import type { GraphAdapter } from "../runtime/adapter.js";
import type { RunRequest } from "../runtime/execute.js";
import { requestProblems } from "../runtime/plan.js";
import type { Graph } from "../graph/graph.js";
import type { FlowNode } from "../graph/node.js";
import { upstreamOf } from "../graph/queries.js";
import { isDataFrame, isExpr, isLazyFrame, isSeries } from "../polars/kinds.js";
import { acceptsType, acceptsValue, typesOverlap } from "../graph/declared-types.js";

/** For each name that no node gives, the types that it is declared with, and by whom. */
type Declarations = Map<string, Map<string, FlowNode[]>>;

const declarationsByGraph = new WeakMap<Graph, Declarations>();

/** One sentence for each edge whose two ends are annotated with types that do not fit. */
export function edgeProblems(graph: Graph, adapter?: GraphAdapter): string[] {
  const accepts = adapter?.checkEdge?.bind(adapter) ?? acceptsType;
  const problems: string[] = [];
  for (const node of graph.nodes.values()) {
    for (const { name, type, optional, collects } of node.dependencies) {
      if (type === undefined || collects) continue;
      const source = graph.nodes.get(name);
      if (source?.type === undefined || source.fanOut || accepts(type, source.type)) continue;
      if (optional && accepts(`${type} | undefined`, source.type)) continue;
      problems.push(
        `${describeNode(node)} expects ${name}: ${type}, but ${describeNode(source)} returns ${source.type}. ` +
          "Change one of the two annotations.",
      );
    }
  }
  if (adapter?.checkInput) return problems;

  for (const [name, byType] of declarationsOf(graph)) {
    const uses = [...byType];
    const clash = uses.flatMap((a) => uses.map((b) => [a, b])).find(([a, b]) => !typesOverlap(a![0], b![0]));
    if (!clash) continue;
    const [one, other] = clash.map(([type, nodes]) => `${type} for ${describeNode(nodes[0]!)}`);
    problems.push(`The input "${name}" cannot be both ${one} and ${other}. Rename one of the parameters.`);
  }
  return problems;
}

/**
 * One sentence for each input and config value that does not fit a parameter which this run fills with it.
 * As in Hamilton, null always passes, and overrides are not checked.
 */
function inputProblems(graph: Graph, request: RunRequest): string[] {
  const { inputs = {}, overrides = {}, adapter } = request;
  const accepts = adapter?.checkInput?.bind(adapter) ?? acceptsValue;
  const isOverridden = (name: string) => Object.hasOwn(overrides, name);
  // Only a mismatch makes it worth finding out which nodes will run.
  let needed: Set<FlowNode> | undefined;
  const willRun = (node: FlowNode) => {
    const outputs = request.outputs.filter((name) => graph.nodes.has(name));
    needed ??= new Set(upstreamOf(graph, outputs, isOverridden));
    return needed.has(node) && !isOverridden(node.name);
  };

  const problems: string[] = [];
  for (const [what, values] of [
    ["config value", graph.config],
    ["input", inputs],
  ] as const) {
    for (const [name, value] of Object.entries(values)) {
      if (value === null || value === undefined || isOverridden(name)) continue;
      for (const [type, nodes] of declarationsOf(graph).get(name) ?? []) {
        const node = accepts(type, value) ? undefined : nodes.find(willRun);
        if (!node) continue;
        problems.push(
          `The ${what} "${name}" is ${describeValue(value)}, but ${describeNode(node)} expects ${type}.`,
        );
      }
    }
  }
  return problems;
}

/** Throws if a value has the wrong type, and then lists whatever else is wrong with the request too. */
export function checkInputs(graph: Graph, request: RunRequest): void {
  const problems = inputProblems(graph, request);
  if (problems.length > 0) throwProblems([...problems, ...requestProblems(graph, request)]);
}

function declarationsOf(graph: Graph): Declarations {
  let declarations = declarationsByGraph.get(graph);
  if (declarations) return declarations;
  declarations = new Map();
  for (const node of graph.nodes.values()) {
    for (const { name, type, collects } of node.dependencies) {
      if (type === undefined || collects || graph.nodes.has(name)) continue;
      const byType = getOrInsert(declarations, name, () => new Map());
      getOrInsert(byType, type, () => []).push(node);
    }
  }
  declarationsByGraph.set(graph, declarations);
  return declarations;
}

function describeNode({ name, location }: FlowNode): string {
  return location ? `"${name}" (${describeLocation(location)})` : `"${name}"`;
}

function describeValue(value: unknown): string {
  if (isSeries(value)) return "a Series";
  if (isDataFrame(value)) return "a DataFrame";
  if (isLazyFrame(value)) return "a LazyFrame";
  if (isExpr(value)) return "an expression";
  if (typeof value === "function") return "a function";
  const text = inspect(value, { depth: 0, maxArrayLength: 5, maxStringLength: 40, breakLength: Infinity });
  return `the ${Array.isArray(value) ? "array" : typeof value} ${text.length > 80 ? `${text.slice(0, 79)}…` : text}`;
}
