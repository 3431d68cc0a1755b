import type { FlowView } from "../../magics/index.js";
import { isDataFrame } from "../../src/polars/kinds.js";
import type { Draft } from "./draft.js";
import { wordsOf } from "./source.js";

/** The columns of the data frames that a draft names. Types do not know them, but values do. Runs no node. */
export async function columnNames({ text, aliases }: Draft, view: FlowView): Promise<string[]> {
  const { evaluator, flow } = view;
  const values: unknown[] = [];
  for (const word of wordsOf(text)) {
    const node = aliases.get(word) ?? (evaluator.scope.meansNode(word) ? word : undefined);
    if (node === undefined) values.push(evaluator.scope.variables.has(word) && evaluator.peek(word));
    else if (flow.graph.nodes.has(node)) values.push(await rememberedValue(node, view));
  }
  return values.filter(isDataFrame).flatMap(({ columns }) => columns);
}

async function rememberedValue(node: string, view: FlowView): Promise<unknown> {
  const statuses = [...view.statuses([node]).values()];
  return statuses.every(({ state, isReleased }) => state === "fresh" && !isReleased)
    ? (await view.compute([node], { isWhatIf: true }).catch(() => undefined))?.[node]
    : undefined;
}
