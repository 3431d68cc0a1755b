// Picks a chart from the columns' types and from how their values repeat.
import { CellflowError } from "../../base/errors.js";
import { sampleRows } from "../columns.js";
import { type ChartData, type FieldType, INDEX } from "./data.js";
import { escapeField, type Spec } from "./fields.js";

const MOST_COLUMNS = 50;
const MOST_PANELS = 6;
const MOST_COLORS = 10;
const MOST_BARS = 40;
/** Up to this many rows are a sequence to follow, rather than a distribution. */
const SHORT = 60;

interface Column {
  readonly name: string;
  readonly type: FieldType;
  readonly sample: readonly unknown[];
  readonly distinct: number;
}

const field = ({ name }: Column, more: Spec = {}): Spec => ({ field: escapeField(name), ...more });
const BY_INDEX = { field: INDEX, axis: { tickMinStep: 1 } };

export function automaticSpec(data: ChartData, mostRows: number): Spec {
  if (data.height === 0) throw new CellflowError("There is nothing to chart: the data has no rows.");
  const rows = sampleRows(data.height, mostRows);
  const columns = data.names.slice(0, MOST_COLUMNS).flatMap((name): Column[] => {
    const sample = data.values(name, rows);
    const isDrawable =
      sample.some((value) => value !== null) && !sample.some((value) => value && typeof value === "object");
    return isDrawable ? [{ name, type: data.typeOf(name), sample, distinct: new Set(sample).size }] : [];
  });
  const isLong = data.height > mostRows;
  const ofType = (type: FieldType) => columns.filter((column) => column.type === type);
  const [numbers, [time], labels] = [ofType("quantitative"), ofType("temporal"), ofType("nominal")];
  const label = labels.find(({ distinct }) => distinct > 1 && distinct <= MOST_BARS);
  const color = labels.find(({ distinct }) => distinct > 1 && distinct <= MOST_COLORS);
  const measures = isLong ? numbers.slice(0, 1) : numbers;
  const keys = isLong ? [] : leadingKeys(columns, data.height);

  if (keys.length > 0)
    return overKeys(
      keys,
      numbers.filter((column) => !keys.includes(column)),
      data.height,
    );
  if (time && numbers.length > 0) {
    const repeats = isLong || time.distinct < data.height;
    const x = field(time, isLong ? { timeUnit: timeUnitFor(time) } : {});
    const perLine = color && repeats ? color.distinct : 1;
    const mean = isLong || time.distinct * perLine < data.height ? { aggregate: "mean" } : {};
    const colored = perLine > 1 ? { color: field(color!) } : {};
    return panels(measures, (y) => ({
      mark: line(time.distinct),
      encoding: { x, y: field(y, mean), ...colored },
    }));
  }
  if (numbers.length >= 2 && data.height > SHORT) {
    const unzeroed = { scale: { zero: false } };
    const [x, y] = numbers.map((column) => field(column, unzeroed));
    return { mark: "circle", encoding: { x, y, ...(color && { color: field(color) }) } };
  }
  if (label && numbers.length > 0) {
    const mean = label.distinct < data.height ? { aggregate: "mean" } : {};
    const y = field(label, { sort: measures.length === 1 ? "-x" : null });
    return panels(measures, (x) => ({ mark: "bar", encoding: { y, x: field(x, mean) } }));
  }
  const [first] = numbers;
  if (first && data.height > SHORT) {
    return {
      mark: "bar",
      encoding: { x: field(first, { bin: { maxbins: 40 } }), y: { aggregate: "count" } },
    };
  }
  if (first)
    return panels(numbers, (y) => ({ mark: line(data.height), encoding: { x: BY_INDEX, y: field(y) } }));
  return counts(time, label ?? labels[0]);
}

const line = (points: number) => ({ type: "line", point: points <= SHORT });

/** The first one or two columns, if each row is one combination of their values, as in a sweep. */
function leadingKeys(columns: readonly Column[], height: number): Column[] {
  const isSorted = ({ sample }: Column) => {
    const rises = sample.slice(1).map((value, row) => (value as number) > (sample[row] as number));
    return new Set(rises).size <= 1;
  };
  // Numbers that merely differ from each other are more likely measurements.
  const isKey = (column: Column) =>
    column.type === "nominal" ? column.distinct <= MOST_BARS : column.distinct < height || isSorted(column);
  for (const keys of [columns.slice(0, 1), columns.slice(0, 2)]) {
    const combinations = keys.reduce((product, { distinct }) => product * distinct, 1);
    const rows = new Set(keys[0]?.sample.map((value, row) => JSON.stringify([value, keys[1]?.sample[row]])));
    const hasMeasure = columns.slice(keys.length).some(({ type }) => type === "quantitative");
    if (combinations === height && rows.size === height && hasMeasure && keys.every(isKey)) return keys;
  }
  return [];
}

function overKeys(keys: readonly Column[], measures: readonly Column[], height: number): Spec {
  const along = keys.filter(({ type }) => type !== "nominal").sort((a, b) => b.distinct - a.distinct)[0];
  const main = along ?? keys[0]!;
  const other = keys.find((key) => key !== main);
  const split =
    other && field(other, { type: other.type === "temporal" ? "ordinal" : "nominal", sort: null });
  if (along) {
    const x = field(along, along.type === "quantitative" ? { scale: { zero: false } } : {});
    return panels(measures, (y) => ({ mark: line(height), encoding: { x, y: field(y), color: split } }));
  }
  const y = field(main, { sort: null });
  return panels(measures, (x) => ({
    mark: "bar",
    encoding: { y, x: field(x), color: split, yOffset: split },
  }));
}

/** One panel for each measure, since their scales may have nothing in common. */
function panels(measures: readonly Column[], panel: (measure: Column) => Spec): Spec {
  if (measures.length === 1) return panel(measures[0]!);
  const rest = measures.length - MOST_PANELS;
  return {
    ...(rest > 0 && { title: `The first ${MOST_PANELS} of ${measures.length} numeric columns` }),
    columns: measures.length === 2 || measures.length === 4 ? 2 : 3,
    concat: measures.slice(0, MOST_PANELS).map(panel),
    config: {
      view: {
        continuousWidth: measures.length === 2 || measures.length === 4 ? 320 : 220,
        continuousHeight: 160,
      },
    },
  };
}

function timeUnitFor({ sample }: Column): string {
  const times = sample.flatMap((text) => (text ? Date.parse(text as string) : []));
  const days = (Math.max(...times) - Math.min(...times)) / 86_400_000;
  if (days > 1000) return "yearmonth";
  return days > 20 ? "yearmonthdate" : days > 0.5 ? "yearmonthdatehours" : "yearmonthdatehoursminutes";
}

function counts(time: Column | undefined, label: Column | undefined): Spec {
  const count = { aggregate: "count" };
  if (label && label.distinct <= MOST_BARS)
    return { mark: "bar", encoding: { y: field(label, { sort: "-x" }), x: count } };
  if (time) return { mark: "line", encoding: { x: field(time, { timeUnit: timeUnitFor(time) }), y: count } };
  if (!label) throw new CellflowError("There is nothing to chart: no column holds numbers, dates or text.");
  return {
    title: `The ${MOST_BARS / 2} most common values`,
    transform: [
      { aggregate: [{ op: "count", as: "Count of Records" }], groupby: [escapeField(label.name)] },
      {
        window: [{ op: "row_number", as: "_rank" }],
        sort: [{ field: "Count of Records", order: "descending" }],
      },
      { filter: { field: "_rank", lte: MOST_BARS / 2 } },
    ],
    mark: "bar",
    encoding: { y: field(label, { sort: "-x" }), x: { field: "Count of Records", type: "quantitative" } },
  };
}
