import type { Series } from "nodejs-polars";
import { CellflowError } from "../base/errors.js";
import { polars } from "../polars/load.js";
import { type Chart, chart } from "../render/chart/index.js";
import { jsonValues } from "../render/chart/data.js";
import { columnsOf, dtypeOf, isNumeric, kindOf, seriesOf } from "../render/columns.js";
import { COLORS } from "../render/theme.js";
import { diffTables } from "./table.js";
import { asTables } from "./tabular.js";

const MOST_PANELS = 4;
/** Up to this many rows are drawn one by one, and more as a distribution. */
const SHORT = 60;
const BINS = 30;
const VERSIONS = ["before", "after"] as const;

const COLOR = {
  field: "version",
  title: null,
  scale: { domain: VERSIONS, range: [COLORS.grey, COLORS.blue] },
};

function asSeries(value: unknown): unknown {
  const items = typeof value === "number" ? [value] : value;
  const areNumbers = Array.isArray(items) && items.every((item) => item === null || typeof item === "number");
  return areNumbers ? seriesOf("value", items) : value;
}

/** The numeric columns that changed, before and after. If none did, the first numeric columns. */
export function diffChart(before: unknown, after: unknown): Chart {
  const tables = asTables(asSeries(before), asSeries(after));
  const numeric = tables?.[1].names.filter((name) =>
    tables.every(({ names, get }) => names.includes(name) && isNumeric(kindOf(dtypeOf(get(name))))),
  );
  if (!tables || !numeric?.length) {
    throw new CellflowError("There is nothing to chart: the two values have no numeric column in common.");
  }
  const changed = diffTables(...tables).columns.filter(
    ({ name, changedCells }) => changedCells && numeric.includes(name),
  );
  const names = changed.length > 0 ? changed.map(({ name }) => name) : numeric;
  const shown = names.slice(0, MOST_PANELS);
  const isShort = tables.every(({ height }) => height <= SHORT);
  const isSingle = tables.every(({ height }) => height === 1);

  const rows = shown.flatMap((column) => {
    const versions = tables.map(({ get }) => get(column).cast(polars().Float64).alias("value"));
    const points = isShort
      ? versions.map((series) => jsonValues(series).map((y, x) => ({ x, y })))
      : histograms(versions);
    return points.flatMap((marks, index) =>
      marks.map((mark) => ({ column, version: VERSIONS[index], ...mark })),
    );
  });
  const panel = (column: string) => ({
    transform: [{ filter: { field: "column", equal: column } }],
    ...(shown.length > 1 && { width: 320, height: 160 }),
    ...(isSingle
      ? {
          mark: "bar",
          encoding: {
            y: { field: "version", title: null, sort: VERSIONS },
            x: { field: "y", title: column },
            color: COLOR,
          },
        }
      : {
          mark: isShort
            ? { type: "line", point: true }
            : { type: "area", interpolate: "step-after", line: true, opacity: 0.35 },
          encoding: {
            x: isShort
              ? { field: "x", title: "row", axis: { tickMinStep: 1 } }
              : { field: "x", title: column, scale: { zero: false } },
            y: { field: "y", title: isShort ? column : "rows", stack: null },
            color: COLOR,
          },
        }),
  });
  const title =
    names.length > shown.length ? `The first ${shown.length} of ${names.length} columns` : undefined;
  return chart(rows, { title, columns: 2, concat: shown.map(panel) });
}

/** Counts of all the rows, in bins that both versions share. A last point closes the last bin. */
function histograms(versions: readonly Series[]): { x: number; y: number }[][] {
  const pl = polars();
  const finite = versions.map((series) => series.filter(series.isFinite()));
  const ends = finite.filter(({ length }) => length > 0).flatMap((series) => [series.min(), series.max()]);
  if (ends.length === 0) return [];
  const least = Math.min(...ends);
  const step = (Math.max(...ends) - least) / BINS || 1;
  return finite.map((series) => {
    const bin = pl
      .col("value")
      .sub(least)
      .div(step)
      .floor()
      .clip(0, BINS - 1)
      .alias("bin");
    const { get } = columnsOf(series.toFrame().withColumns(bin).groupBy("bin").agg(pl.col("value").count()));
    const counts = get("value").toArray() as number[];
    const byBin = new Map((get("bin").toArray() as number[]).map((place, index) => [place, counts[index]!]));
    return Array.from({ length: BINS + 1 }, (_, place) => ({
      x: least + place * step,
      y: byBin.get(Math.min(place, BINS - 1)) ?? 0,
    }));
  });
}
