import { types } from "node:util";
import type { DataFrame, Expr, LazyDataFrame, Series } from "nodejs-polars";
import { CellflowError, didYouMean, messageOf } from "../base/errors.js";
import { isPlainObject } from "../base/plain-object.js";
import { isDataFrame, isExpr, isLazyFrame, isSeries } from "../polars/kinds.js";
import { polars } from "../polars/load.js";
import { columnsOfRecords, seriesOf } from "./series.js";

export interface DataFrameOptions {
  /** The key column on which outputs of unequal lengths are outer-joined. */
  readonly on?: string;
}

/** What one output adds to the frame. Its Series still have their own names. */
type Part = { readonly node: string } & (
  | { readonly kind: "column" | "scalar"; readonly series: Series }
  | { readonly kind: "table"; readonly columns: readonly Series[] }
  | { readonly kind: "expression"; readonly expression: Expr }
);

/** Parts whose rows line up, by position. */
interface Block {
  readonly node: string;
  readonly columns: Series[];
}

/**
 * One frame from a run's outputs, with columns in their order. Series and arrays line up, scalars are repeated,
 * and an expression is evaluated over the other columns. Beside other outputs, a frame `t` gives `t.a`, `t.b`.
 */
export function toDataFrame(outputs: Record<string, unknown>, { on }: DataFrameOptions = {}): DataFrame {
  const pl = polars();
  const parts = Object.entries(outputs).map(([node, value]) => toPart(node, value));
  const nameOf = (node: string, column: string) =>
    column === on || parts.length === 1 ? column : `${node}.${column}`;
  const order = columnOrder(parts, nameOf, on);

  const blocks = parts.flatMap((part): Block[] => {
    if (part.kind === "column") return [{ node: part.node, columns: [part.series] }];
    if (part.kind !== "table" || part.columns.length === 0) return [];
    return [{ node: part.node, columns: part.columns.map((c) => c.alias(nameOf(part.node, c.name))) }];
  });
  const aligned = on === undefined ? lineUp(blocks) : outerJoin(blocks, parts, on);
  const columns = new Map(aligned.map((column) => [column.name, column]));
  let height = aligned[0]?.length;

  const scalars = new Map(
    parts.flatMap((part) => (part.kind === "scalar" ? [[part.node, part.series]] : [])),
  );
  for (const part of parts) {
    if (part.kind !== "expression") continue;
    const visible = new Map(columns);
    for (const [name, scalar] of scalars) visible.set(name, repeat(scalar, height ?? 1));
    for (const [name, column] of unprefixed(parts, columns, nameOf))
      if (!visible.has(name)) visible.set(name, column);
    const series = evaluate(part.node, part.expression, [...visible.values()]);
    if (series.length === 1) {
      scalars.set(part.node, series);
    } else if (series.length === (height ??= series.length)) {
      columns.set(part.node, series);
    } else {
      throw new CellflowError(
        `The expression "${part.node}" gives ${series.length} rows, and the other outputs have ${height}. ` +
          "Ask for it on its own, or keep its length with when().then().",
      );
    }
  }
  for (const [name, scalar] of scalars) columns.set(name, repeat(scalar, height ?? 1));
  return pl.DataFrame(order.flatMap((name) => columns.get(name) ?? []));
}

function toPart(node: string, value: unknown): Part {
  if (isSeries(value)) return { node, kind: "column", series: value.alias(node) };
  if (isExpr(value)) return { node, kind: "expression", expression: value };
  if (isDataFrame(value)) return { node, kind: "table", columns: value.getColumns() };
  if (isLazyFrame(value)) return { node, kind: "table", columns: value.collectSync().getColumns() };
  if (Array.isArray(value) && value.length > 0 && value.every(isPlainObject)) {
    return { node, kind: "table", columns: columnsOfRecords(value, seriesOf) };
  }
  if (Array.isArray(value) || types.isTypedArray(value)) {
    return { node, kind: "column", series: seriesOf(node, Array.from(value as ArrayLike<unknown>)) };
  }
  return { node, kind: "scalar", series: seriesOf(node, [value]) };
}

function columnOrder(parts: Part[], nameOf: (node: string, column: string) => string, on?: string): string[] {
  const givenBy = new Map<string, string>();
  for (const part of parts) {
    const names =
      part.kind === "table" ? part.columns.map(({ name }) => nameOf(part.node, name)) : [part.node];
    for (const name of names) {
      const earlier = givenBy.get(name);
      if (earlier === undefined) givenBy.set(name, part.node);
      else if (name !== on) {
        throw new CellflowError(
          `"${earlier}" and "${part.node}" both give a column "${name}". Ask for one of them, or rename one.`,
        );
      }
    }
  }
  return [...givenBy.keys()];
}

function lineUp(blocks: readonly Block[]): Series[] {
  const heightOf = ({ columns }: Block) => columns[0]?.length;
  if (new Set(blocks.map(heightOf)).size > 1) {
    const heights = blocks.map((block) => `"${block.node}" has ${heightOf(block)}`).join(", ");
    throw new CellflowError(
      `These outputs do not make one table, as their numbers of rows differ: ${heights}. ` +
        'Ask for them separately, or return frames that share a key column and join on it: { on: "id" }.',
    );
  }
  return blocks.flatMap(({ columns }) => columns);
}

/** Each table brings its own key. Loose columns belong to the output that is named as the key. */
function outerJoin(blocks: readonly Block[], parts: readonly Part[], on: string): Series[] {
  const pl = polars();
  const tables = new Set(parts.filter(({ kind }) => kind === "table").map(({ node }) => node));
  const loose = blocks.filter(({ node }) => !tables.has(node));
  const keyed = blocks.filter(({ node }) => tables.has(node));
  if (loose[0]) keyed.push({ node: loose[0].node, columns: lineUp(loose) });

  const frames = keyed.map(({ node, columns }) => {
    const key = columns.find(({ name }) => name === on);
    if (!key) {
      const own = columns.map(({ name }) => name.replace(`${node}.`, ""));
      const advice = tables.has(node)
        ? didYouMean(on, own)
        : ` Ask for a node "${on}" of the same length too.`;
      throw new CellflowError(`"${node}" has no key column "${on}" to join on.${advice}`);
    }
    if (key.nullCount() > 0 || key.nUnique() < key.length) {
      throw new CellflowError(
        `The key "${on}" of "${node}" has repeated or null values, so its rows cannot be matched. ` +
          "Aggregate it first, or join the frames in a node.",
      );
    }
    return { node, key, frame: pl.DataFrame(columns).lazy() };
  });
  const [first, ...others] = frames;
  if (!first) return [];
  let joined: LazyDataFrame = first.frame;
  for (const { node, key, frame } of others) {
    if (String(key.dtype) !== String(first.key.dtype)) {
      throw new CellflowError(
        `The key "${on}" is ${first.key.dtype.variant} in "${first.node}" and ${key.dtype.variant} in "${node}". ` +
          "Cast one of them.",
      );
    }
    joined = joined.join(frame, { on, how: "full", coalesce: true });
  }
  return joined.sort(on).collectSync().getColumns();
}

/** Lets an expression say `pl.col("a")` for the column `t.a`, as long as only one table has an `a`. */
function unprefixed(
  parts: readonly Part[],
  columns: ReadonlyMap<string, Series>,
  nameOf: (node: string, column: string) => string,
): [string, Series][] {
  const all = parts.flatMap((part) =>
    part.kind === "table" ? part.columns.map(({ name }) => ({ name, full: nameOf(part.node, name) })) : [],
  );
  const counts = new Map<string, number>();
  for (const { name } of all) counts.set(name, (counts.get(name) ?? 0) + 1);
  return all.flatMap(({ name, full }): [string, Series][] => {
    const column = counts.get(name) === 1 ? columns.get(full) : undefined;
    return column ? [[name, column.alias(name)]] : [];
  });
}

function evaluate(node: string, expression: Expr, columns: Series[]): Series {
  try {
    return polars().DataFrame(columns).lazy().select(expression.alias(node)).collectSync().getColumn(node);
  } catch (error) {
    throw new CellflowError(
      `The expression "${node}" cannot be evaluated over the other outputs: ${messageOf(error).split("\n")[0]}\n` +
        "Ask for the frame or the columns that it reads along with it.",
      { cause: error },
    );
  }
}

function repeat(scalar: Series, height: number): Series {
  return scalar.gather(new Array<number>(height).fill(0));
}
