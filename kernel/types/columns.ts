import type { Session } from "../../magics/session.js";
import { isDataFrame } from "../../src/polars/kinds.js";
import type { Draft } from "./draft.js";
import { wordsOf } from "./source.js";

/** The columns of the data frames that a draft names. Types do not know them, but values do. Runs no node. */
export async function columnNames({ text, aliases }: Draft, session: Session): Promise<string[]> {
  const { evaluator, flow } = session;
  const values: unknown[] = [];
  for (const word of wordsOf(text)) {
    const node = aliases.get(word) ?? (evaluator.scope.meansNode(word) ? word : undefined);
    if (node === undefined) values.push(evaluator.scope.variables.has(word) && evaluator.peek(word));
    else if (flow.graph.nodes.has(node)) values.push(await rememberedValue(node, session));
  }
  return values.filter(isDataFrame).flatMap(({ columns }) => columns);
}

async function rememberedValue(node: string, session: Session): Promise<unknown> {
  const statuses = [...session.statuses([node]).values()];
  return statuses.every(({ state, isReleased }) => state === "fresh" && !isReleased)
    ? (await session.compute([node], { isWhatIf: true }).catch(() => undefined))?.[node]
    : undefined;
}
