// Ties a Vega-Lite spec to the data's columns: which it uses, and what their types are.
import { CellflowError, didYouMean } from "../../base/errors.js";
import { isPlainObject } from "../../base/plain-object.js";
import { sampleRows } from "../columns.js";
import { listed } from "../text.js";
import type { ChartData } from "./data.js";

export type Spec = Record<string, unknown>;

export interface Bound {
  readonly spec: Spec;
  readonly used: readonly string[];
  /** The columns that are drawn as times. */
  readonly times: ReadonlySet<string>;
}

/** Vega-Lite reads `a.b` as field b of a. */
export const escapeField = (name: string): string => name.replace(/[.[\]\\'"]/g, "\\$&");
export const unescapeField = (field: string): string => field.replace(/\\(.)/gs, "$1");

/** These take their type from the channel that they extend, or have none. */
const UNTYPED_CHANNELS = /^((x|y|theta|radius|latitude|longitude)2|[xy]Error2?|latitude|longitude)$/;
/** Only these add fields that the spec may not name with `as`. */
const OPEN_TRANSFORMS = ["pivot", "lookup", "fold", "density", "quantile", "regression", "loess", "bin"];

function* partsOf(value: unknown): Generator<[key: string, value: unknown]> {
  if (typeof value !== "object" || value === null) return;
  for (const [key, part] of Object.entries(value)) {
    yield [key, part];
    if (key !== "values" && key !== "datasets") yield* partsOf(part);
  }
}

export const hasAggregate = (spec: Spec): boolean =>
  [...partsOf(spec)].some(([key, part]) => /^(join)?aggregate$|^window$/.test(key) || part === "boxplot");

/** Changes `spec`, which has to be a copy. */
export function bindFields(spec: Spec, data: ChartData): Bound {
  const columns = new Set(data.names);
  const parts = [...partsOf(spec)];
  const made = new Set(parts.flatMap(([key, part]) => (key === "as" ? [part].flat().map(String) : [])));
  const isOpen =
    data.height === 0 ||
    parts.some(([key, part]) => key === "data" || (key === "transform" && addsUnnamedFields(part)));
  const times = new Set<string>();

  const bindField = (definition: Spec, channel: string) => {
    if (definition.aggregate === "count" && !UNTYPED_CHANNELS.test(channel))
      definition.type ??= "quantitative";
    for (const nested of [definition.condition, definition.sort].flat()) {
      if (isPlainObject(nested)) bindField(nested, nested === definition.sort ? "x2" : channel);
    }
    const { field } = definition;
    const repeated = isPlainObject(field) ? repeatedColumn(spec, field.repeat) : undefined;
    if (typeof field !== "string" && repeated === undefined) return;
    const name =
      repeated ?? (columns.has(field as string) ? (field as string) : unescapeField(field as string));
    if (!columns.has(name) || made.has(name)) {
      const root = name.split(/[.[]/)[0]!;
      if (isOpen || made.has(name) || made.has(root) || columns.has(root)) return;
      const known = [...data.names, ...made];
      throw new CellflowError(
        `The chart's ${channel} uses "${name}", which is not a column.` +
          (didYouMean(name, known) || ` The columns are ${listed(data.names, 20)}.`),
      );
    }
    if (repeated === undefined && escapeField(name) !== name) {
      definition.field = escapeField(name);
      if (definition.title === undefined && !definition.aggregate && channel !== "x2")
        definition.title = name;
    }
    if (!UNTYPED_CHANNELS.test(channel)) definition.type ??= typeFor(definition, data.typeOf(name));
    if (definition.type === "quantitative" && !definition.aggregate && holdsYears(data, name))
      writeAsYears(definition, channel);
    if (definition.timeUnit || (definition.type ?? data.typeOf(name)) === "temporal") times.add(name);
  };

  for (const [key, part] of parts) {
    if (key === "facet" && isPlainObject(part)) {
      for (const [channel, facet] of [["facet", part], ...Object.entries(part)] as const) {
        if (isPlainObject(facet)) bindField(facet, channel);
      }
    }
    if (key !== "encoding" || !isPlainObject(part)) continue;
    for (const [channel, given] of Object.entries(part)) {
      // A bare name is short for { field: name }.
      const expand = (definition: unknown) =>
        typeof definition === "string" ? { field: definition } : definition;
      const expanded = Array.isArray(given) ? given.map(expand) : expand(given);
      (part as Spec)[channel] = expanded;
      for (const definition of [expanded].flat())
        if (isPlainObject(definition)) bindField(definition, channel);
    }
  }
  return { spec, used: usedColumns(spec, data.names), times };
}

function holdsYears(data: ChartData, name: string): boolean {
  const values = data.values(name, sampleRows(data.height, 200)).filter((value) => value !== null);
  const isYear = (value: unknown) =>
    Number.isInteger(value) && Number(value) >= 1000 && Number(value) <= 2500;
  return values.length > 0 && values.every(isYear);
}

/** 1995, not 1,995.0. It does no harm to other whole numbers of four digits. */
function writeAsYears(definition: Spec, channel: string): void {
  const guide = /^[xy]$/.test(channel)
    ? "axis"
    : /^(color|fill|stroke|size|opacity)$/.test(channel)
      ? "legend"
      : undefined;
  if (guide && definition[guide] !== null && definition.stack !== "normalize")
    definition[guide] = { format: "d", tickMinStep: 1, ...(definition[guide] as Spec | undefined) };
}

function addsUnnamedFields(transforms: unknown): boolean {
  return [transforms]
    .flat()
    .some((step) => isPlainObject(step) && OPEN_TRANSFORMS.some((name) => name in step));
}

function repeatedColumn({ repeat }: Spec, direction: unknown): string | undefined {
  const names = isPlainObject(repeat) ? repeat[String(direction)] : repeat;
  return Array.isArray(names) && typeof names[0] === "string" ? names[0] : undefined;
}

function typeFor({ aggregate, bin, timeUnit }: Spec, columnType: string): string {
  if (timeUnit) return "temporal";
  if (bin || (typeof aggregate === "string" && /^(count|distinct|missing|valid)$/.test(aggregate))) {
    return "quantitative";
  }
  return columnType;
}

/** Any column that a string in the spec names, alone or in an expression. When unsure, it is used. */
function usedColumns(spec: Spec, names: readonly string[]): string[] {
  const parts = [...partsOf(spec)].filter(([key]) => !/^(type|mark|title|op|aggregate|timeUnit)$/.test(key));
  const texts = parts.flatMap(([, part]) => (typeof part === "string" ? part : []));
  const readsAll = parts.some(([key, part]) => key === "content" && part === "data");
  const expressions = texts.filter((text) => /\bdatum\b/.test(text));
  if (readsAll || expressions.some((text) => /\bdatum\b(?!\s*(\.|\[\s*['"]))/.test(text))) return [...names];
  const named = new Set(texts.flatMap((text) => [text, unescapeField(text), text.split(/(?<!\\)[.[]/)[0]]));
  return names.filter(
    (name) => named.has(name) || expressions.some((text) => unescapeField(text).includes(name)),
  );
}
