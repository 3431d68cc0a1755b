import { COLORS } from "../theme.js";
import type { Box, BoxKind } from "./scene.js";

export interface Look {
  /** Its name in the legend. */
  readonly legend: string;
  readonly color: string;
  /** Each kind has a shape or an outline of its own, so that colour is never the only sign. */
  readonly shape: "box" | "pill" | "tag" | "arrow" | "hexagon" | "stack";
  readonly outline?: "dashed" | "double";
}

export const LOOKS: Record<BoxKind, Look> = {
  node: { legend: "node", color: COLORS.blue, shape: "box" },
  step: { legend: "step", color: COLORS.grey, shape: "box", outline: "dashed" },
  mutation: { legend: "mutation", color: COLORS.violet, shape: "arrow" },
  check: { legend: "check", color: COLORS.green, shape: "hexagon" },
  input: { legend: "input", color: COLORS.grey, shape: "pill" },
  config: { legend: "config", color: COLORS.teal, shape: "tag" },
  override: { legend: "overridden", color: "#d4599b", shape: "box", outline: "double" },
  group: { legend: "collapsed", color: COLORS.blue, shape: "stack" },
};

export const STATE_COLORS = {
  fresh: COLORS.green,
  stale: COLORS.amber,
  failed: COLORS.red,
  added: COLORS.green,
  changed: COLORS.amber,
  removed: COLORS.red,
} as const;

export type MarkedState = keyof typeof STATE_COLORS;

export const markOf = ({ state }: Box): MarkedState | undefined =>
  state !== undefined && state in STATE_COLORS ? (state as MarkedState) : undefined;

export function colorOf(box: Box): string {
  const mark = markOf(box);
  return mark && mark !== "fresh" ? STATE_COLORS[mark] : LOOKS[box.kind].color;
}

/** The boxes of each module, and under `undefined` those outside any. */
export function byModule(boxes: readonly Box[]): Map<string | undefined, Box[]> {
  const modules = new Map<string | undefined, Box[]>();
  for (const box of boxes)
    (modules.get(box.module) ?? modules.set(box.module, []).get(box.module)!).push(box);
  return modules;
}
