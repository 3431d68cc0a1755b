import { CellflowError, didYouMean, messageOf } from "../../src/base/errors.js";
import { consumersOf } from "../../src/graph/queries.js";
import { declaredConfig } from "../../src/modifiers/declared-config.js";
import { chart } from "../../src/render/chart/index.js";
import { brief } from "../../src/render/text.js";
import { toBundle } from "../../src/render/value.js";
import { deriveFlow, isKnownName, variableAdvice, type Flow } from "../flow/flow.js";
import { withHeld, type Setting, type SettingKind } from "../flow/state.js";
import { joinPairs, splitPair, typedValue } from "../syntax/settings.js";
import { namesIn, splitWords } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { requireNames } from "./results.js";
import { sweepTable, type SweepRow } from "./sweep-table.js";

const MOST_RUNS = 1000;

function kindOf(key: string, flow: Flow, declared: ReadonlyMap<string, unknown>): SettingKind {
  const { graph } = flow;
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
  summary: "Computes nodes for every combination of config or input values, and shows one table.",
  details:
    "With no values, it goes through all the config values that the modules declare. The flow stays as it is.",
  flags: { chart: { help: "plot the results" } },
  example: "%sweep revenue price=3,4,5",
  isReadOnly: true,
  async run({ words, flags }, { view, out, signal }) {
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
    const count = [...axes.values()].reduce((product, values) => product * values.length, 1);
    if (count > MOST_RUNS)
      throw new CellflowError(
        `That is ${count} combinations, and %sweep takes at most ${MOST_RUNS}. Give fewer keys or values.`,
      );

    let combinations: Setting[][] = [[]];
    for (const [key, values] of axes) {
      const kind = kindOf(key, flow, declared);
      combinations = combinations.flatMap((others) =>
        values.map((value) => [...others, { kind, key, value, at: Number.MAX_SAFE_INTEGER, by: "%sweep" }]),
      );
    }
    const rows: SweepRow[] = [];
    const failures: { text: string; error: unknown }[] = [];
    for (const settings of combinations) {
      const keys = Object.fromEntries(settings.map(({ key, value }) => [key, value]));
      try {
        const variant = deriveFlow(withHeld(flow.state, settings), flow);
        rows.push({
          keys,
          values: await view.compute(requireNames(nodeWords, view, variant), { isWhatIf: true }, variant),
        });
      } catch (error) {
        signal?.throwIfAborted();
        failures.push({
          error,
          text: `${settings.map(({ key, value }) => `${key}=${brief(value)}`).join(" ")}: ${messageOf(error)}`,
        });
      }
    }
    if (rows.length === 0) throw failures[0]?.error;
    const table = sweepTable(rows, namesIn(nodeWords));
    out.display(toBundle(table));
    if (flags.has("chart")) out.display(toBundle(chart(table)));
    if (failures.length > 0)
      out.warn(
        `Left out, because they failed:\n${failures
          .slice(0, 10)
          .map(({ text }) => text)
          .join("\n")}${failures.length > 10 ? `\nand ${failures.length - 10} more` : ""}`,
      );
  },
};
