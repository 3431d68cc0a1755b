// The only file that loads Vega.
import { type Loader, logger, parse, View, Warn } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { CellflowError, didYouMean, messageOf } from "../../base/errors.js";
import type { Spec } from "./fields.js";

const MARKS =
  "arc area bar boxplot circle errorband errorbar geoshape image line point rect rule square text tick trail";

const refuse = () => Promise.reject(new Error("A chart does not load files or addresses."));
const OFFLINE: Loader = { load: refuse, http: refuse, file: refuse, sanitize: refuse };

/** Compiles the spec and draws it. Vega-Lite drops what it cannot use and only warns, so its warnings are kept. */
export async function drawSvg(spec: Spec): Promise<{ svg: string; warnings: string[] }> {
  const warnings = new Set<string>();
  const errors: unknown[] = [];
  const collecting = (level: number) =>
    logger(level, undefined, (_method, severity, words) => {
      if (severity === "ERROR") errors.push(words[0]);
      else warnings.add([...words].join(" "));
    });
  let view: View | undefined;
  try {
    requireKnownMarks(spec);
    const copy = structuredClone(spec) as unknown as TopLevelSpec;
    const compiled = compile(copy, { logger: collecting(Warn) }).spec;
    view = new View(parse(compiled), { renderer: "none", loader: OFFLINE, logger: collecting(Warn - 1) });
    const svg = compact(await view.toSVG());
    if (errors.length > 0) throw errors[0];
    return { svg, warnings: [...warnings] };
  } catch (cause) {
    // Vega-Lite quotes the whole spec in some messages, data and all.
    const reason = messageOf(cause).replace(/^Invalid specification \{.*\}\. /s, "");
    throw new CellflowError(`The chart's spec is not valid Vega-Lite: ${reason}`);
  } finally {
    view?.finalize();
  }
}

/** Drops ARIA labels and rounds coordinates: a static image needs neither, and they take space. */
function compact(svg: string): string {
  return svg
    .replace(/ (aria-[a-z]+|role)="[^"]*"(?=[^<>]*>)/g, "")
    .replace(/ (d|transform)="[^"]*"(?=[^<>]*>)/g, (shape) => shape.replace(/(\.\d\d)\d+/g, "$1"));
}

/** On a misspelt mark Vega-Lite fails with a TypeError of its own. */
function requireKnownMarks({ mark, layer, concat, hconcat, vconcat, spec }: Spec): void {
  const name = typeof mark === "object" && mark !== null ? (mark as Spec).type : mark;
  const known = MARKS.split(" ");
  if (mark !== undefined && !known.includes(name as string)) {
    const hint = didYouMean(String(name), known) || ` The marks are ${known.join(", ")}.`;
    throw new Error(`there is no mark "${String(name)}".${hint}`);
  }
  for (const view of [layer, concat, hconcat, vconcat, spec].flat())
    if (view) requireKnownMarks(view as Spec);
}
