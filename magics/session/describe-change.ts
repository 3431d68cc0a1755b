// A change in words, for the quiet line and for %history.
import { getOrInsert } from "../../src/base/collections.js";
import { brief, listed } from "../../src/render/text.js";
import type { Change } from "../flow/change.js";
import type { Difference } from "../flow/difference.js";

/** "added a, b" for each list that is not empty. */
export function namedLists(lists: Readonly<Record<string, readonly string[]>>): string[] {
  return Object.entries(lists).flatMap(([word, names]) =>
    names.length > 0 ? `${word} ${listed(names)}` : [],
  );
}

const PAST = { drop: "Dropped", enable: "Enabled", disable: "Disabled", undo: "Undid", redo: "Redid" };

export const RETIREMENT_REASONS = {
  deleted: "A cell was deleted",
  reused: "This cell no longer holds a module",
};

export function describeCause({ cause, retired = [] }: Change): string {
  const notes = retired.map(({ module, outcome, label }) =>
    outcome === "fallback"
      ? `${module} is back to its version from ${label}`
      : `retired ${outcome === "part" ? "a part of " : ""}${module}`,
  );
  switch (cause.kind) {
    case "register":
      return [cause.module.name, ...notes].join(", ");
    case "drop":
    case "enable":
    case "disable":
      return `${PAST[cause.kind]} ${cause.modules.join(", ")}`;
    case "move":
      return `Moved ${cause.module} ${cause.side} ${cause.other}`;
    case "set":
      return `Set ${cause.settings[0]?.kind ?? "nothing"} ${cause.settings.map(({ key, value }) => `${key}=${brief(value, 30)}`).join(", ")}`;
    case "clear":
      return `Cleared ${cause.settings[0]?.kind} ${cause.settings.map(({ key }) => key).join(", ")}`;
    case "undo":
    case "redo":
      return `${PAST[cause.kind]} change ${cause.entries.map(({ number, label }) => `${number} (${label})`).join(", ")}`;
    case "retire":
      return `${RETIREMENT_REASONS[cause.cell]}: ${notes.join(", ")}`;
    case "forget":
      return `Forgot ${cause.nodes.join(", ")}`;
    case "reevaluate":
      return `${cause.module.name} ran again, because its top level uses ${cause.dependency}, which changed`;
  }
}

export function describeDifference(difference: Difference): string[] {
  const { added, changed, removed, shadowed, unshadowed, waiting, idle, outranked = [] } = difference;
  const groups = new Map<string, string[]>();
  const add = (words: string, node: string) => getOrInsert(groups, words, () => []).push(node);
  for (const { node, module, by } of shadowed) add(`of ${module} shadowed by ${by}`, node);
  for (const { node, module } of unshadowed) add(`of ${module} no longer shadowed`, node);
  return [
    ...namedLists({ added, changed, removed }),
    ...[...groups].map(([words, nodes]) => `${listed(nodes)} ${words}`),
    ...waiting.map(({ functionName, target }) => `${functionName} waits for ${target}`),
    ...idle.map(({ kind, key }) =>
      kind === "input"
        ? `the node ${key} takes over from the input of its name`
        : `the override of ${key} waits for its node`,
    ),
    ...outranked.map((name) => `in plain cells ${name} is now the node, not the variable`),
  ];
}
