import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { listBundle, type ListCell } from "../../src/render/report.js";
import { shorten } from "../../src/render/text.js";
import type { Call, Magic } from "./magic.js";

const NO_PAGE = "No front end has told the kernel its page, as cellflow's JupyterLab extension does";

function choiceIn<Choice extends string>(
  { words: [word] }: Call,
  magic: string,
  choices: readonly Choice[],
): Choice | undefined {
  if (word === undefined || choices.includes(word as Choice)) return word as Choice | undefined;
  throw new CellflowError(
    `${magic} takes ${choices.join(" or ")}, not "${word}".${didYouMean(word, choices)}`,
  );
}

export const stale: Magic = {
  kind: "line",
  name: "stale",
  usage: "",
  wordCount: [0, 0],
  summary: "Lists the cells that are not fresh, each with the reason.",
  details: "Without a page, it lists the cells that would show something else if they ran again now.",
  example: "%stale",
  isReadOnly: true,
  async run(_, { page, cell, out }) {
    const { cells, runs } = page.layout;
    const rows = [...(await page.statuses())].flatMap(([id, { state, why }]): ListCell[][] => {
      if (state === "fresh" || id === cell.cellId) return [];
      const [line = ""] = ((cells.get(id) ?? runs.get(id))?.code ?? "").trim().split("\n", 1);
      const code = shorten(line, 50);
      return [
        [runs.get(id)?.label, code, { text: state, tone: state === "failed" ? "bad" : "warning" }, why],
      ];
    });
    if (rows.length === 0) out.say("Every cell is fresh.");
    else out.display(listBundle({ columns: ["cell", "code", "state", "why"], rows }));
  },
};

export const order: Magic = {
  kind: "line",
  name: "order",
  usage: "[page | run]",
  wordCount: [0, 1],
  summary:
    "Chooses what orders the modules: their cells' places on the page (the default), or when they first ran.",
  example: "%order page",
  isReadOnly: true,
  run(call, { page, out }) {
    page.order = choiceIn(call, "%order", ["page", "run"]) ?? page.order;
    if (page.order === "run") out.say("Run order: each cell sees all that has run.");
    else
      out.say(
        page.exists ? "Page order: each cell sees the cells down to it." : `${NO_PAGE}, so run order holds.`,
      );
  },
};

export const reactive: Magic = {
  kind: "line",
  name: "reactive",
  usage: "[on | off]",
  wordCount: [0, 1],
  summary: "Has the front end run the cells that are not fresh after each change.",
  example: "%reactive off",
  isReadOnly: true,
  run(call, { page, out }) {
    const choice = choiceIn(call, "%reactive", ["on", "off"]);
    if (choice) page.isReactive = choice === "on";
    if (page.isReactive && !page.exists) out.warn(`${NO_PAGE}, so no cell runs by itself.`);
    else out.say(`Reactive mode is ${page.isReactive ? "on" : "off"}.`);
  },
};
