import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import { CellflowError, didYouMean } from "../base/errors.js";
import type { FlowNode } from "../graph/node.js";
import { isolate } from "../values/isolate.js";
import { isDataFrame, isLazyFrame } from "../polars/kinds.js";
import { polars } from "../polars/load.js";
import { columnNames } from "../polars/native.js";
import {
  describe,
  expectName,
  expectNames,
  expectOptions,
  quoted,
  splitOptions,
} from "../graph/protocol/arguments.js";
import type { Bindings } from "../graph/protocol/bindings.js";
import { orMisuse, type Modifier, type ModifierContext } from "../graph/protocol/modifier.js";
import { multiply } from "./parameterize.js";

export interface ExtractOptions {
  /** Added to the function's value for each name that it lacks. */
  readonly fillWith?: unknown;
}

/** One call of a function, and the names that its columns get, by position. */
export interface ColumnExtract {
  readonly outputs: readonly string[];
  readonly inputs: Bindings;
}

type Names = [...string[], ExtractOptions] | string[];
type Take = (whole: unknown, name: string, position: number, origin: string) => unknown;

const HAS_NO_PARTS = /^(number|string|boolean|bigint|void|null|undefined)$/;

/** A node for each named column of the frame that the function returns, eager or lazy. */
export function extractColumns(...columns: Names): Modifier {
  return extraction("extractColumns", columns, takeColumn, withMissingColumns);
}

/** A node for each named field of the object or Map that the function returns. */
export function extractFields(...fields: Names): Modifier {
  return extraction("extractFields", fields, takeField, withMissingFields);
}

/** A node for each item of the array that the function returns, by position. */
export function unpackFields(...fields: string[]): Modifier {
  return extraction("unpackFields", fields, takeItem);
}

/** Calls the function once per extract, as `f__0`, `f__1`, ..., and makes a node of each column. */
export function parameterizeExtractColumns(...extracts: ColumnExtract[]): Modifier {
  const name = "parameterizeExtractColumns";
  return orMisuse(name, () => {
    const columns = extracts.map((each) =>
      expectNames(expectOptions(each, ["outputs", "inputs"]).outputs, "outputs"),
    );
    return [
      multiply(name, (node) => extracts.map(({ inputs = {} }, index) => [`${node.name}__${index}`, inputs])),
      {
        name,
        stage: "expand",
        outputs: columns.flat(),
        apply(node, context) {
          const own = columns[Number(/\d+$/.exec(node.name))]!;
          const renamed = thenApply(node, [name, ...own], (frame) => withColumnNames(frame, own, node.name));
          return [renamed, ...partsOf(node, "extractColumns", own, takeColumn, context)];
        },
      },
    ];
  });
}

function extraction(
  name: string,
  args: readonly unknown[],
  take: Take,
  fill?: (whole: unknown, names: readonly string[], filler: unknown) => unknown,
): Modifier {
  return orMisuse(name, () => {
    const [given, { fillWith }] = splitOptions<ExtractOptions>(args, fill ? ["fillWith"] : []);
    const names = given.map((each) => expectName(each, "each argument"));
    if (names.length === 0) throw new CellflowError(`it needs names, as in ${name}("a", "b").`);
    return {
      name,
      stage: "expand",
      outputs: names,
      apply(node, context) {
        if (HAS_NO_PARTS.test(node.type ?? "")) {
          throw new CellflowError(
            `the function returns ${node.type}, which has no such parts. Return a frame, an object or an array.`,
          );
        }
        const isFilled = fill && fillWith !== undefined;
        const whole = isFilled
          ? thenApply(node, [name, fillWith, ...names], (value) => fill(value, names, fillWith))
          : node;
        return [whole, ...partsOf(node, name, names, take, context)];
      },
    };
  });
}

function partsOf(
  whole: FlowNode,
  kind: string,
  names: readonly string[],
  take: Take,
  context: ModifierContext,
): FlowNode[] {
  return names.map((name, position) =>
    context.createNode({
      name,
      role: "function",
      dependencies: [whole.name],
      run: ([value]) => take(value, name, position, whole.name),
      madeFrom: [kind, take === takeItem ? position : name],
      type: take === takeColumn ? "pl.Series" : undefined,
      doc: whole.doc,
      configKeys: whole.configKeys,
    }),
  );
}

/** `node`, with `change` applied to its awaited value. */
function thenApply(
  node: FlowNode,
  madeFrom: readonly unknown[],
  change: (value: unknown) => unknown,
): FlowNode {
  const run = (args: unknown[]) => {
    const result = node.run(args);
    return result instanceof Promise ? result.then(change) : change(result);
  };
  return { ...node, run, madeFrom: [...node.madeFrom, ...madeFrom] };
}

export function expectFrame(value: unknown, origin: string): DataFrame | LazyDataFrame {
  if (isDataFrame(value) || isLazyFrame(value)) return value;
  throw new CellflowError(`"${origin}" is ${describe(value)}, not a polars frame, so it has no columns.`);
}

export function expectColumn(frame: DataFrame | LazyDataFrame, name: string, origin: string): void {
  if (!columnNames(frame).includes(name)) throw missingPart("column", name, origin, columnNames(frame));
}

function missingPart(kind: string, name: string, origin: string, present: readonly string[]): CellflowError {
  const hint = didYouMean(name, present) || ` It has ${quoted(present.slice(0, 20)) || "none"}.`;
  return new CellflowError(`No such ${kind}: "${name}" is not produced by "${origin}".${hint}`);
}

const takeColumn: Take = (whole, name, _position, origin) => {
  const frame = expectFrame(whole, origin);
  expectColumn(frame, name, origin);
  if (isDataFrame(frame)) return frame.getColumn(name);
  return frame
    .select(name)
    .collect()
    .then((collected) => collected.getColumn(name));
};

const takeField: Take = (whole, name, _position, origin) => {
  if (typeof whole !== "object" || whole === null) {
    throw new CellflowError(
      `"${origin}" is ${describe(whole)}, not an object, so it has no field "${name}".`,
    );
  }
  if (hasField(whole, name))
    return whole instanceof Map ? whole.get(name) : (whole as Record<string, unknown>)[name];
  throw missingPart(
    "field",
    name,
    origin,
    whole instanceof Map ? [...whole.keys()].map(String) : Object.keys(whole),
  );
};

const takeItem: Take = (whole, name, position, origin) => {
  if (Array.isArray(whole) && position < whole.length) return whole[position];
  const found = Array.isArray(whole) ? `has ${whole.length} items` : `is ${describe(whole)}, not an array`;
  throw new CellflowError(`"${name}" is item ${position + 1} of "${origin}", which ${found}.`);
};

function hasField(whole: object, name: string): boolean {
  if (whole instanceof Map) return whole.has(name);
  return Object.hasOwn(whole, name) || (name in whole && !(name in Object.prototype));
}

function withMissingColumns(whole: unknown, names: readonly string[], filler: unknown): unknown {
  if (!isDataFrame(whole) && !isLazyFrame(whole)) return whole;
  const missing = names.filter((name) => !columnNames(whole).includes(name));
  return missing.length === 0
    ? whole
    : whole.withColumns(...missing.map((name) => polars().lit(filler).alias(name)));
}

function withMissingFields(whole: unknown, names: readonly string[], filler: unknown): unknown {
  if (typeof whole !== "object" || whole === null) return whole;
  const missing = names
    .filter((name) => !hasField(whole, name))
    .map((name) => [name, isolate(filler)] as const);
  if (missing.length === 0) return whole;
  return whole instanceof Map
    ? new Map([...whole, ...missing])
    : Object.assign(isolate(whole), Object.fromEntries(missing));
}

function withColumnNames(whole: unknown, names: readonly string[], origin: string): unknown {
  const frame = expectFrame(whole, origin);
  if (columnNames(frame).length !== names.length) {
    throw new CellflowError(
      `"${origin}" has ${columnNames(frame).length} columns, but ${names.length} names for them: ${quoted(names)}.`,
    );
  }
  return frame.select(
    ...columnNames(frame).map((column, index) => polars().col(column).alias(names[index]!)),
  );
}
