import { isPlainObject } from "../../base/plain-object.js";
import { COLORS } from "../theme.js";
import type { Spec } from "./fields.js";

// A chart cannot see the page's colours, so its ink is a grey that can be read on white and on black.
const INK = "#7a828e";
const RULE = "rgba(128,136,147,0.22)";
const GUIDE = {
  labelColor: INK,
  titleColor: INK,
  labelFontSize: 11,
  titleFontSize: 12,
  titleFontWeight: 600,
};
const { blue, amber, green, red, violet, teal, grey } = COLORS;

const CONFIG = {
  background: "transparent",
  font: "Helvetica, Arial, sans-serif",
  view: { stroke: null, continuousWidth: 520, continuousHeight: 260, step: 24 },
  mark: { color: blue, tooltip: true },
  text: { color: INK },
  rule: { color: INK },
  line: { strokeWidth: 1.75 },
  axis: { ...GUIDE, gridColor: RULE, domainColor: RULE, tickColor: RULE, titlePadding: 8 },
  // The label at an end is moved inwards, where it could touch its neighbour.
  axisX: { labelSeparation: 6 },
  axisBand: { ticks: false, labelPadding: 6 },
  legend: GUIDE,
  header: GUIDE,
  title: { anchor: "start", color: INK, subtitleColor: INK, fontSize: 14, subtitleFontSize: 11, offset: 10 },
  range: { category: [blue, amber, green, red, violet, teal, "#d4599b", "#a3794f", "#9aab2f", grey] },
};

function merged(base: unknown, over: unknown): unknown {
  if (!isPlainObject(base) || !isPlainObject(over)) return over === undefined ? base : over;
  const keys = Object.keys({ ...base, ...over });
  return Object.fromEntries(keys.map((key) => [key, merged(base[key], over[key])]));
}

/** The spec's own config wins, setting by setting. */
export const styled = (spec: Spec): Spec => ({ ...spec, config: merged(CONFIG, spec.config) });

/** Writes a note into the picture itself, so that it goes wherever the picture goes. */
export function withSubtitle(spec: Spec, note: string): Spec {
  const title: Spec = isPlainObject(spec.title) ? spec.title : { text: spec.title };
  if (!title.text) return { ...spec, title: { text: note, fontSize: 11, fontWeight: "normal" } };
  return { ...spec, title: { ...title, subtitle: [title.subtitle ?? [], note].flat() } };
}
