import { CellflowError } from "../../src/base/errors.js";
import { counted, listBundle } from "../../src/render/report.js";
import { deriveFlow } from "../flow/flow.js";
import type { Call, Magic } from "../magic.js";
import type { Session } from "../session.js";

const SHOWN = 50;

function countIn({ words: [word] }: Call, fallback: number): number {
  if (word === undefined) return fallback;
  if (/^[1-9]\d*$/.test(word)) return Number(word);
  throw new CellflowError(`"${word}" is not a number of changes.`);
}

function travel(call: Call, session: Session, verb: "undo" | "redo"): void {
  const { history } = session;
  const count = countIn(call, 1);
  const available = verb === "undo" ? history.done.toReversed() : history.undone;
  const steps = verb === "undo" ? -count : count;
  const state = history.stateAt(steps);
  if (!state)
    throw new CellflowError(
      available.length === 0
        ? `There is nothing to ${verb}.`
        : `Only ${counted(available.length, "change")} can be ${verb}ne.`,
    );
  const flow = deriveFlow(state, session.flow);
  history.move(steps, session.memory.now);
  const which = available.slice(0, count).map(({ number, label }) => `${number} (${label})`);
  session.tell(session.moveTo(flow, `${verb === "undo" ? "Undid" : "Redid"} change ${which.join(", ")}`));
}

export const history: Magic = {
  kind: "line",
  name: "history",
  usage: "[COUNT]",
  wordCount: [0, 1],
  summary: `Lists the changes to the flow; by default the last ${SHOWN}.`,
  example: "%history",
  run(call, session) {
    const { done, undone } = session.history;
    if (done.length + undone.length === 0) return session.say("The flow has not changed yet.");
    const rows = [
      ...done
        .slice(-countIn(call, SHOWN))
        .map((change) => [
          change.number,
          change.label,
          change.description,
          change === done.at(-1) ? { text: "now", tone: "accent" as const } : undefined,
        ]),
      ...undone.map(({ number, label, description }) => [
        number,
        label,
        { text: description, tone: "quiet" as const },
        "undone",
      ]),
    ];
    session.host.display(listBundle({ columns: ["#", "cell", "change", ""], rows }));
  },
};

export const undo: Magic = {
  kind: "line",
  name: "undo",
  usage: "[COUNT]",
  wordCount: [0, 1],
  summary: "Takes back the last change to the modules or the settings. Variables stay as they are.",
  example: "%undo",
  run: (call, session) => travel(call, session, "undo"),
};

export const redo: Magic = {
  ...undo,
  name: "redo",
  summary: "Makes again a change that was undone.",
  example: "%redo",
  run: (call, session) => travel(call, session, "redo"),
};
