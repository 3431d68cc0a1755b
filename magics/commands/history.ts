import { CellflowError } from "../../src/base/errors.js";
import { listBundle } from "../../src/render/report.js";
import type { HistoryEntry } from "../flow/history.js";
import { describeCause, describeDifference } from "../session/describe-change.js";
import type { Call, Magic } from "./magic.js";

const SHOWN = 50;

function countIn({ words: [word] }: Call, fallback: number): number {
  if (word === undefined) return fallback;
  if (/^[1-9]\d*$/.test(word)) return Number(word);
  throw new CellflowError(`"${word}" is not a number of changes.`);
}

const describe = ({ change }: HistoryEntry) =>
  change
    ? [describeCause(change), describeDifference(change.difference).join(" · ")].filter(Boolean).join(": ")
    : "";

export const history: Magic = {
  kind: "line",
  name: "history",
  usage: "[COUNT]",
  wordCount: [0, 1],
  summary: `Lists the changes to the flow; by default the last ${SHOWN}.`,
  example: "%history",
  isReadOnly: true,
  run(call, { view, out }) {
    view.use({ isWholeFlow: true });
    const { done, undone } = view.history;
    if (done.length + undone.length === 0) return out.say("The flow has not changed yet.");
    const rows = [
      ...done
        .slice(-countIn(call, SHOWN))
        .map((entry) => [
          entry.number,
          entry.label,
          describe(entry),
          entry === done.at(-1) ? { text: "now", tone: "accent" as const } : undefined,
        ]),
      ...undone.map((entry) => [
        entry.number,
        entry.label,
        { text: describe(entry), tone: "quiet" as const },
        "undone",
      ]),
    ];
    out.display(listBundle({ columns: ["#", "cell", "change", ""], rows }));
  },
};

export const undo: Magic = {
  kind: "line",
  name: "undo",
  usage: "[COUNT]",
  wordCount: [0, 1],
  summary: "Takes back the last change to the modules or the settings. Variables stay as they are.",
  example: "%undo",
  run: (call, { editor }) => editor.move("undo", countIn(call, 1)),
};

export const redo: Magic = {
  ...undo,
  name: "redo",
  summary: "Makes again a change that was undone.",
  example: "%redo",
  run: (call, { editor }) => editor.move("redo", countIn(call, 1)),
};
