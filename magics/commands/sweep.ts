import type { DataFrame } from "nodejs-polars";
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import {
  combinationsOf,
  isOn,
  refuseIdleKeys,
  refuseListsForNumbers,
  type Axes,
} from "../../src/experiments/sweep.js";
import type { PreparedVariant, Variant } from "../../src/experiments/variants.js";
import { consumersOf } from "../../src/graph/queries.js";
import { declaredConfig } from "../../src/modifiers/declared-config.js";
import { chart, type Chart } from "../../src/render/chart/index.js";
import { toBundle } from "../../src/render/value.js";
import { applyEdit, type Edit } from "../flow/edit.js";
import { deriveFlow, isKnownName, variableAdvice, type Flow } from "../flow/flow.js";
import { findModule, type SettingKind } from "../flow/state.js";
import { joinPairs, splitPair, typedValue } from "../syntax/settings.js";
import { namesIn, splitWords } from "../syntax/words.js";
import { KEEP_FLAG, KEEPING, numberColumns, preparedIn, showExperiment } from "./experiment.js";
import type { Magic } from "./magic.js";
import { requireNames } from "./results.js";

function kindOf(
  key: string,
  values: readonly unknown[],
  flow: Flow,
  declared: ReadonlyMap<string, unknown>,
): SettingKind | "module" {
  const { graph } = flow;
  // A module is often named after its node, and then the values tell which is meant.
  const isSwitch =
    values.every((value) => value === "on" || value === "off") ||
    !(isKnownName(graph, key) || declared.has(key));
  if (isSwitch && findModule(flow.state, key)) return (values.forEach((value) => isOn(key, value)), "module");
  if (declared.has(key) || Object.hasOwn(graph.config, key)) return "config";
  if (graph.nodes.has(key) || Object.hasOwn(flow.overrides, key)) return "override";
  if (isKnownName(graph, key)) return "input";
  const advice = variableAdvice(flow, key);
  if (advice) throw new CellflowError(`The module ${advice}`);
  // A predicate does not declare its keys, and a variant that is left out for now may need an input.
  const isMentioned = flow.state.modules.some(({ cells }) =>
    cells.some(({ source }) => source.split(/[^\p{ID_Continue}$]+/u).includes(key)),
  );
  if (isMentioned) return "config";
  throw new CellflowError(
    `Nothing in the flow uses "${key}".${didYouMean(key, [...declared.keys(), ...consumersOf(graph).keys()])}`,
  );
}

export const sweep: Magic = {
  kind: "line",
  name: "sweep",
  usage: "NODE... [key=a,b ...]",
  wordCount: [1, Infinity],
  summary: "Computes nodes for every combination of settings, and shows one table.",
  details:
    "With no values, it goes through all the config values that the modules declare. MODULE=on,off switches a module. The flow stays as it is.",
  flags: { chart: { help: "plot the results" }, ...KEEP_FLAG },
  example: "%sweep revenue price=3,4,5",
  ...KEEPING,
  async run(call, context) {
    const { words, flags } = call;
    const { view, out } = context;
    view.need({ nodes: namesIn(words.filter((word) => !word.includes("="))) });
    await view.refresh();
    // Without values it takes those that any module declares.
    if (!words.join().includes("=")) view.use({ isWholeFlow: true });
    const { flow } = view;
    const declared = declaredConfig(flow.graph.modules);
    const all = joinPairs(
      words.join(" ").includes(", ")
        ? splitWords(words.join(" ").replace(/("(?:[^"\\]|\\.)*")|, +/g, (_, text?: string) => text ?? ","))
        : words,
    );
    const given = all.flatMap((word) => [splitPair(word)].filter((pair) => pair !== undefined));
    const [repeated] =
      given.find(([key], index) => given.findIndex(([other]) => other === key) < index) ?? [];
    if (repeated !== undefined) {
      const texts = given.flatMap(([key, text]) => (key === repeated ? text : []));
      throw new CellflowError(`${repeated} is given more than once. Write ${repeated}=${texts.join(",")}.`);
    }
    const nodeWords = all.filter((word) => !splitPair(word));
    const axes = new Map(
      given.length > 0
        ? given.map(([key, text]) => [key, splitWords(text, /,/).map(typedValue)])
        : [...declared].filter(([, values]) => values.length > 0),
    );
    if (nodeWords.length === 0)
      throw new CellflowError("%sweep needs a node to compute: %sweep NODE key=a,b");
    if (axes.size === 0)
      throw new CellflowError(
        `No module declares config values, so give some: %sweep ${nodeWords.join(" ")} key=a,b`,
      );
    const kinds = new Map([...axes].map(([key, values]) => [key, kindOf(key, values, flow, declared)]));
    view.use({ modules: [...kinds.keys()].filter((key) => kinds.get(key) === "module") });
    refuseListsForNumbers(
      axes,
      flow.graph,
      (key) => ({ ...flow.inputs, ...flow.graph.config, ...flow.overrides })[key],
    );
    for (const [key, [only, other]] of axes)
      if (Array.isArray(only) && other === undefined)
        out.warn(
          `${key} is given one value, a list. For a run with each item, write ${key}=${only.join(",")}.`,
        );

    const variants = combinationsOf(axes).map((keys): Variant => {
      let prepared: PreparedVariant | undefined;
      const prepare = () => {
        const variant = deriveFlow(
          Object.entries(keys).reduce(
            (state, [key, value]) => applyEdit(state, editFor(key, value, kinds.get(key)!)),
            flow.state,
          ),
          flow,
        );
        return preparedIn(view, variant, requireNames(nodeWords, view, variant));
      };
      return { keys, prepare: () => (prepared ??= prepare()) };
    });
    if (given.length > 0) refuseIdleKeys([...axes.keys()], variants);
    const { table, rows } = await showExperiment(call, context, variants);
    if (flags.has("chart"))
      for (const each of chartsOf(table, axes, numberColumns(rows))) out.display(toBundle(each));
  },
};

function editFor(key: string, value: unknown, kind: SettingKind | "module"): Edit {
  if (kind === "module") return { kind: isOn(key, value) ? "enable" : "disable", modules: [key] };
  return { kind: "set", settings: [{ kind, key, value, at: Number.MAX_SAFE_INTEGER, by: "%sweep" }] };
}

/** Each number against the key that has the most values, with the other keys as colours. */
function chartsOf(table: DataFrame, axes: Axes, columns: readonly string[]): Chart[] {
  if (columns.length === 0) return [chart(table)];
  const [[x, values], ...others] = [...axes].sort(([, a], [, b]) => b.length - a.length) as [
    [string, unknown[]],
    ...[string, unknown[]][],
  ];
  const isLine = values.every((value) => typeof value === "number");
  const title = others.map(([key]) => key).join(", ");
  const records = table.toRecords();
  return columns.map((column) => {
    const points = records.map((row) => ({
      [x]: row[x],
      [column]: row[column],
      ...(title && { [title]: others.map(([key]) => String(row[key])).join(", ") }),
    }));
    const series = title && {
      color: { field: title, type: "nominal" },
      ...(!isLine && { xOffset: { field: title } }),
    };
    return chart(points, {
      mark: isLine ? { type: "line", point: true } : "bar",
      encoding: {
        x: {
          field: x,
          ...(isLine
            ? { type: "quantitative", scale: { zero: false } }
            : { type: "nominal", sort: null, axis: { labelAngle: 0 } }),
        },
        y: { field: column, type: "quantitative", scale: { zero: !isLine } },
        ...series,
      },
    });
  });
}
