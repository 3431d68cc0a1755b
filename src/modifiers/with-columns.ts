import type { Expr } from "nodejs-polars";
import { CellflowError } from "../base/errors.js";
import { buildGraph } from "../graph/build.js";
import { passOn } from "../graph/function-node.js";
import type { FlowNode } from "../graph/node.js";
import { isDataFrame, isExpr, isSeries } from "../polars/kinds.js";
import { heightOf } from "../polars/native.js";
import { polars } from "../polars/load.js";
import {
  describe,
  expectName,
  expectNames,
  expectOptions,
  unknownName,
} from "../graph/protocol/arguments.js";
import { bindingOf, parametersOf } from "../graph/protocol/bind.js";
import { source } from "../graph/protocol/bindings.js";
import { declaredConfig } from "./declared-config.js";
import { expectColumn, expectFrame } from "./extract.js";
import { intoNamespace, splitSources, type InnerSource } from "./inner-graph.js";
import { orMisuse, type Modifier } from "../graph/protocol/modifier.js";

export interface WithColumnsOptions {
  /** The frame's columns that the functions take: Series of an eager frame, expressions of a lazy one. */
  readonly columnsToPass?: readonly string[];
  /** The parameter that holds the frame, which the functions may take whole. The default is the first. */
  readonly onInput?: string;
  /** The functions whose values are appended. The default is all of them. */
  readonly select?: readonly string[];
  readonly namespace?: string;
}

/** Computes columns with a dataflow of their own, and appends them to the frame before the function gets it. */
export function withColumns(...sources: [...InnerSource[], WithColumnsOptions]): Modifier {
  return orMisuse("withColumns", () => {
    const [modules, given] = splitSources(sources);
    const options = expectOptions(given as WithColumnsOptions, [
      "columnsToPass",
      "onInput",
      "select",
      "namespace",
    ]);
    const { columnsToPass, onInput, select } = options;
    if (columnsToPass === undefined && onInput === undefined) {
      throw new CellflowError(
        'say what the functions get: { columnsToPass: ["a"] } or { onInput: "frame" }.',
      );
    }
    const passed = columnsToPass === undefined ? [] : expectNames(columnsToPass, "columnsToPass");
    return {
      name: "withColumns",
      stage: "inject",
      declaredConfig: () => declaredConfig(modules),
      apply(node, context) {
        const namespace = expectName(options.namespace ?? node.name, "the namespace");
        const parameters = parametersOf(node);
        const frame = parameters.find(({ parameter }) => onInput === undefined || parameter === onInput);
        if (!frame)
          throw unknownName(
            "the function has no parameter",
            onInput ?? "frame",
            parameters.map(({ parameter }) => parameter),
          );
        const inner = buildGraph(modules, { config: { ...context.config } }).nodes;
        const selected = selection(inner, select);
        const fromFrame = (name: string, others: string[], madeFrom: unknown[], run: FlowNode["run"]) =>
          context.bind(
            context.createNode({
              name: `${namespace}.${name}`,
              dependencies: [frame, ...others],
              run,
              madeFrom,
            }),
            {
              [frame.parameter]: bindingOf(node, frame),
            },
          );

        const needed = neededFor(selected, inner);
        const columns = passed
          .filter((name) => needed.has(name))
          .map((name) =>
            fromFrame(name, [], ["column", name], ([whole]) => columnOf(whole, name, frame.name)),
          );
        // With `inject`, or below another withColumns, the frame is no longer the node that has its name.
        const isRebound =
          needed.has(frame.parameter) &&
          !node.dependencies.some(({ name, parameter }) => name === parameter && name === frame.parameter);
        const entrance = isRebound ? [fromFrame(frame.parameter, [], [], passOn)] : [];
        const inside = new Set([...inner.keys(), ...passed, ...(isRebound ? [frame.parameter] : [])]);
        const computed = intoNamespace(
          [...inner.values()].filter(({ name }) => needed.has(name)),
          namespace,
          inside,
          context,
        );
        const appended = fromFrame(
          "_append",
          selected.map((name) => `${namespace}.${name}`),
          ["append", ...selected],
          ([whole, ...values]) => append(whole, selected, values, frame.name),
        );
        return [
          ...entrance,
          ...columns,
          ...computed,
          appended,
          context.bind(node, { [frame.parameter]: source(appended.name) }),
        ];
      },
    };
  });
}

function selection(inner: ReadonlyMap<string, FlowNode>, select: readonly string[] | undefined): string[] {
  if (select === undefined)
    return [...inner.values()]
      .filter(({ partOf, role }) => !partOf && role !== "support")
      .map(({ name }) => name);
  const names = expectNames(select, "select");
  const unknown = names.find((name) => !inner.has(name));
  if (unknown !== undefined) throw unknownName("none of the functions makes", unknown, inner.keys());
  return names;
}

function neededFor(selected: readonly string[], inner: ReadonlyMap<string, FlowNode>): Set<string> {
  const needed = new Set(selected);
  for (const name of needed)
    for (const dependency of inner.get(name)?.dependencies ?? []) needed.add(dependency.name);
  return needed;
}

function columnOf(whole: unknown, name: string, origin: string): unknown {
  const frame = expectFrame(whole, origin);
  expectColumn(frame, name, origin);
  return isDataFrame(frame) ? frame.getColumn(name) : polars().col(name);
}

function append(
  whole: unknown,
  names: readonly string[],
  values: readonly unknown[],
  origin: string,
): unknown {
  let frame = expectFrame(whole, origin);
  for (const [index, name] of names.entries()) {
    const value = values[index];
    const column = Array.isArray(value) ? polars().Series(name, value) : value;
    if (!isSeries(column)) frame = frame.withColumns(expressionOf(column, name).alias(name));
    else if (!isDataFrame(frame))
      throw new CellflowError(`"${origin}" is lazy, so "${name}" has to be an expression.`);
    else if (column.length === heightOf(frame)) frame = frame.withColumn(column.alias(name));
    else
      throw new CellflowError(
        `"${name}" has ${column.length} values, but "${origin}" has ${heightOf(frame)} rows.`,
      );
  }
  return frame;
}

function expressionOf(value: unknown, name: string): Expr {
  if (isExpr(value)) return value;
  const isScalar =
    value === null ||
    value instanceof Date ||
    ["number", "bigint", "string", "boolean"].includes(typeof value);
  if (isScalar) return polars().lit(value);
  throw new CellflowError(
    `"${name}" is ${describe(value)}, which cannot be a column. Leave it out with the option select.`,
  );
}
