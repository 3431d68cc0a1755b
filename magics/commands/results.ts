// How the values of nodes are shown.
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { isDataFrame, isExpr, isLazyFrame, isSeries } from "../../src/polars/kinds.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import { chart, Chart } from "../../src/render/chart/index.js";
import { isRecords } from "../../src/render/columns.js";
import { titled } from "../../src/render/report.js";
import { brief, grouped } from "../../src/render/text.js";
import { toBundle } from "../../src/render/value.js";
import { toDataFrame } from "../../src/results/index.js";
import { isKnownName, whyLeftOut, type Flow } from "../flow/flow.js";
import type { FlowView } from "../session/view.js";
import { namesIn } from "../syntax/words.js";

type Values = Readonly<Record<string, unknown>>;

const isScalar = (value: unknown) =>
  value === null || value instanceof Date || (typeof value !== "object" && typeof value !== "function");

function lengthAsColumn(value: unknown): number | undefined {
  if (isSeries(value)) return value.length;
  return Array.isArray(value) && value.length > 0 && value.every(isScalar) ? value.length : undefined;
}

/** Columns of one length become one table, with expressions beside them. Every other value stands alone. */
export async function resultBundles(values: Values): Promise<MimeBundle[]> {
  const groups = new Map<number | string, [string, unknown][]>();
  const firstLength = Object.values(values)
    .map(lengthAsColumn)
    .find((length) => length !== undefined);
  for (const [name, value] of Object.entries(values)) {
    const key = lengthAsColumn(value) ?? (isExpr(value) ? firstLength : undefined) ?? name;
    groups.set(key, [...(groups.get(key) ?? []), [name, value]]);
  }
  const alone = async ([name, value]: [string, unknown]) =>
    isSeries(value) ? toBundle(value.alias(name)) : titled(name, await toBundle(value));
  const bundles = [...groups.values()].flatMap((group) => {
    const table = group.length > 1 ? asOneTable(group) : undefined;
    return table ? [Promise.resolve(toBundle(table))] : group.map(alone);
  });
  return Promise.all(bundles);
}

/** Arrays of mixed types, for one, make no column. */
function asOneTable(columns: [string, unknown][]): unknown {
  try {
    return toDataFrame(Object.fromEntries(columns));
  } catch {
    return undefined;
  }
}

export async function chartBundle(values: Values): Promise<MimeBundle> {
  const [only, ...others] = Object.values(values);
  if (others.length === 0 && only instanceof Chart) return toBundle(only);
  const isTable = others.length === 0 && (isDataFrame(only) || isLazyFrame(only) || isRecords(only));
  return toBundle(chart(isTable ? only : toDataFrame({ ...values })));
}

/** The names in `words`, each of which has to be a node or an input. */
export function requireNames(words: readonly string[], view: FlowView, given?: Flow): string[] {
  const names = [...new Set(namesIn(words))];
  if (!given) view.need({ nodes: names });
  const flow = given ?? view.flow;
  // Any module may be what makes a name an input.
  if (!given && names.some((name) => !flow.graph.nodes.has(name))) view.use({ isWholeFlow: true });
  for (const name of names) {
    if (isKnownName(flow.graph, name) || Object.hasOwn(flow.inputs, name)) continue;
    throw new CellflowError(`There is no node "${name}".${whyNoNode(name, view, flow)}`);
  }
  return names;
}

export function requireNodes(words: readonly string[], view: FlowView): string[] {
  const names = requireNames(words, view);
  const input = names.find((name) => !view.flow.graph.nodes.has(name));
  if (input === undefined) return names;
  throw new CellflowError(`"${input}" is an input, not a node.${whyNoNode(input, view, view.flow)}`);
}

function whyNoNode(name: string, view: FlowView, { graph }: Flow): string {
  const reason = whyLeftOut(name, view.flow);
  if (reason) return reason;
  if (view.evaluator.scope.variables.has(name))
    return " It is a variable of a plain cell. Nodes are defined under %%cell_to_module.";
  return didYouMean(name, graph.nodes.keys());
}

/** A value in a few words. */
export function summaryOf(value: unknown): string {
  if (isDataFrame(value)) return `${grouped(value.height)} × ${value.width} frame`;
  if (isSeries(value)) return `Series of ${grouped(value.length)}`;
  return typeof value === "number" ? String(Number(value.toPrecision(10))) : brief(value, 60);
}
