import { inspect } from "node:util";
import { CellflowError } from "../../base/errors.js";
import { isPlainObject } from "../../base/plain-object.js";
import { DISPLAY, type Displayable, type MimeBundle } from "../bundle.js";
import { type Row, sampleRows } from "../columns.js";
import { svgImage } from "../report.js";
import { brief, counted, grouped } from "../text.js";
import { aggregated } from "./aggregate.js";
import { automaticSpec } from "./automatic.js";
import { type Chartable, type ChartData, chartData, wallClock, withIndex } from "./data.js";
import { bindFields, type Bound, hasAggregate, type Spec } from "./fields.js";
import { styled, withSubtitle } from "./style.js";

/** A Vega-Lite spec without its `data`. A field's `type` may be left out. */
export type ChartSpec = Readonly<Record<string, unknown>>;

export interface ChartOptions {
  /** The most rows that are put into the notebook: 5,000 unless given. */
  readonly maxRows?: number;
}

/** JupyterLab and VS Code draw version 5, and show nothing for 6. */
const MIME_TYPE = "application/vnd.vegalite.v5+json";
const SCHEMA = "https://vega.github.io/schema/vega-lite/v5.json";
/** A larger image is stored only once. */
const LARGEST_REPEATED = 200_000;

/** A chart with its data. It never changes, and in a notebook it shows itself. */
export class Chart implements Displayable {
  /** The whole Vega-Lite spec, data included. */
  readonly spec: ChartSpec;
  readonly #description: string;

  constructor(spec: Spec, description: string) {
    this.spec = frozen(spec);
    this.#description = description;
    Object.freeze(this);
  }

  async toSvg(): Promise<string> {
    return (await draw(this.spec)).svg;
  }

  // There is no HTML form, since JupyterLab would prefer it to the interactive chart. Markdown ranks below the
  // chart, and is the one form with an image that it shows before a notebook is trusted.
  async [DISPLAY](): Promise<MimeBundle> {
    let { spec } = this;
    const first = await draw(spec);
    const warnings = first.warnings.map((warning) => `Vega-Lite: ${warning}`);
    for (const warning of warnings.slice(0, 3)) spec = withSubtitle(spec, warning);
    const { svg } = warnings.length > 0 ? await draw(spec) : first;
    return {
      [MIME_TYPE]: spec,
      "image/svg+xml": svg,
      ...(svg.length <= LARGEST_REPEATED && { "text/markdown": `<div>${svgImage(svg, "Chart")}</div>` }),
      "text/plain": [this.#description, ...warnings].join("\n"),
    };
  }

  [inspect.custom](): string {
    return this.#description;
  }
}

const draw = async (spec: Spec) => (await import("./image.js")).drawSvg(spec);

function frozen<Value>(value: Value): Value {
  if (typeof value === "object" && value !== null) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

/** Draws a frame, a Series or an array. Without a spec, it picks a chart that suits the columns. */
export function chart(data: Chartable, spec?: ChartSpec, { maxRows = 5000 }: ChartOptions = {}): Chart {
  if (!(maxRows >= 1))
    throw new CellflowError(`A chart's maxRows has to be at least 1, but is ${brief(maxRows)}.`);
  const given = chartData(data);
  const source = withIndex(given);
  const { data: _replaced, $schema: _version, ...own } = spec === undefined ? {} : copyOf(spec);
  const isPicked = !["mark", "layer", "concat", "hconcat", "vconcat", "spec", "encoding"].some(
    (key) => key in own,
  );
  const chosen = isPicked ? { ...copyOf(automaticSpec(given, Math.min(maxRows, 5000))), ...own } : own;
  refuseAddresses(chosen);
  const bound = bindFields(chosen, source);
  const { spec: fitted, rows, note } = fit(bound, source, Math.floor(maxRows));
  const noted = note === undefined ? fitted : withSubtitle(fitted, note);
  const description = `Chart of ${bound.used.join(", ") || "the data"} (${note ?? counted(source.height, "row")})`;
  return new Chart({ $schema: SCHEMA, ...styled(noted), data: { values: rows } }, description);
}

function copyOf(spec: unknown): Spec {
  if (!isPlainObject(spec)) {
    throw new CellflowError(
      `A chart's spec is an object such as { mark: "bar", encoding: … }, but got ${brief(spec)}.`,
    );
  }
  return JSON.parse(JSON.stringify(spec)) as Spec;
}

function refuseAddresses(value: unknown): void {
  if (typeof value !== "object" || value === null) return;
  const { data } = value as Spec;
  if (isPlainObject(data) && "url" in data) {
    throw new CellflowError(
      `A chart does not fetch ${brief(data.url)}. Read the data first, and give it as data: { values: … }.`,
    );
  }
  for (const [key, part] of Object.entries(value)) if (key !== "values") refuseAddresses(part);
}

/** All the rows if they fit; or else their aggregates; or else a sample. The note says which. */
function fit(
  { spec, used, times }: Bound,
  data: ChartData,
  maxRows: number,
): { spec: Spec; rows: Row[]; note?: string } {
  const total = counted(data.height, "row");
  const isLong = data.height > maxRows;
  const exact = isLong && aggregated(spec, data, maxRows);
  if (exact) return { ...exact, note: `Aggregated from all ${total}` };

  const picked = sampleRows(data.height, maxRows);
  const columns = used.map((name) => {
    const values = data.values(name, picked);
    const isTime = times.has(name) && data.typeOf(name) === "temporal";
    return isTime ? values.map((value) => (typeof value === "string" ? wallClock(value) : value)) : values;
  });
  const rows = picked.map((_, row) =>
    Object.fromEntries(used.map((name, index) => [name, columns[index]![row]])),
  );
  if (!isLong) return { spec, rows };
  const caveat = hasAggregate(spec) ? "; counts and other aggregates are of the sample only" : "";
  return { spec, rows, note: `A sample of ${grouped(maxRows)} of ${total}${caveat}` };
}
