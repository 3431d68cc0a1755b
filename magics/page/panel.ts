// What the side panel shows: the whole page's graph, and one node in detail.
import { groupBy } from "../../src/base/collections.js";
import { messageOf } from "../../src/base/errors.js";
import type { FlowNode } from "../../src/graph/node.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import { toBundle } from "../../src/render/value.js";
import { stepsOf } from "../flow/steps.js";
import { factsOf } from "../session/node-facts.js";
import type { FlowView } from "../session/view.js";
import type { GraphNode, KernelMessage } from "./messages.js";

/** Computes nothing. */
export function graphNodes(view: FlowView): GraphNode[] {
  const { graph, state } = view.flow;
  const statuses = view.statuses(undefined, view.flow, true);
  const modules = new Map(state.modules.map((module) => [module.name, module]));
  const mainOf = (name: string) => graph.nodes.get(name)?.partOf ?? name;
  const parts = groupBy(graph.nodes.values(), ({ name, partOf }) => partOf ?? name);
  const cellOf = ({ module, functionName }: FlowNode) => {
    const { cells = [] } = modules.get(module) ?? {};
    return (
      cells.find(({ source }) => cells.length > 1 && source.includes(`function ${functionName}`)) ?? cells[0]
    )?.cellId;
  };

  const nodes = [...parts].map(([name, own]): GraphNode => {
    const [first = own[0]!, ...steps] = stepsOf(graph, name);
    const needs = new Set(own.flatMap(({ dependencies }) => dependencies.map((edge) => mainOf(edge.name))));
    needs.delete(name);
    const { state = "pending", reason } = statuses.get(name) ?? {};
    const mutations = steps
      .filter(({ role }) => role === "mutation")
      .map((step) => ({ name: step.functionName, cell: cellOf(step) }));
    return {
      name,
      state,
      why: reason,
      needs: [...needs],
      module: first.module,
      cell: cellOf(first),
      mutations,
    };
  });
  const inputs = new Set(nodes.flatMap(({ needs }) => needs.filter((name) => !parts.has(name))));
  return [
    ...Array.from(inputs, (name): GraphNode => ({ name, state: "input", needs: [], mutations: [] })),
    ...nodes,
  ];
}

export async function nodeDetails(view: FlowView, name: string, computes: boolean): Promise<KernelMessage> {
  const facts: [string, string][] = [];
  let data: MimeBundle | undefined;
  try {
    await view.refresh();
    const status = view.statuses([name]).get(name);
    const hasValue = !status || (["fresh", "overridden"].includes(status.state) && !status.isReleased);
    if (hasValue || computes) data = await toBundle((await view.compute([name]))[name]);
  } catch (error) {
    view.signal?.throwIfAborted();
    facts.push(["error", messageOf(error)]);
  }
  if (view.flow.graph.nodes.has(name))
    for (const [label, text] of factsOf(name, view)) if (text) facts.push([label, text]);
  return { type: "node", name, facts, data };
}
