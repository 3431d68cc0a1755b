import { CellflowError, describeLocation } from "../../src/base/errors.js";
import { listBundle, type ListCell } from "../../src/render/report.js";
import { stepsOf } from "../flow/steps.js";
import type { FlowEditor } from "../session/editor.js";
import { unquote } from "../syntax/words.js";
import { stateCell } from "./flow.js";
import type { Call, Magic } from "./magic.js";
import { requireNodes } from "./results.js";

function move({ flags }: Call, editor: FlowEditor): void {
  const side = flags.has("before") ? "before" : "after";
  const [name, otherName] = [flags.get("move")?.[0], flags.get(side)?.[0]];
  if (name === undefined || otherName === undefined || (flags.has("before") && flags.has("after"))) {
    throw new CellflowError("Write %mutations --move MODULE --before OTHER, or --after OTHER.");
  }
  editor.apply({ kind: "move", module: unquote(name), side, other: unquote(otherName) });
}

export const mutations: Magic = {
  kind: "line",
  name: "mutations",
  usage: "[NODE...]",
  summary: "Lists the steps of mutated nodes in the order in which they apply, or changes that order.",
  flags: {
    move: { value: "MODULE", help: "the module to move" },
    before: { value: "MODULE", help: "put it just before this one" },
    after: { value: "MODULE", help: "put it just after this one" },
  },
  example: "%mutations price",
  footprint: ({ flags }) => ({ modules: flags.get("move")?.map(unquote) }),
  async run(call, { view, editor, out, quietLine }) {
    if (call.flags.size > 0) move(call, editor);
    quietLine.tell();
    await view.refreshOrWarn();
    const { graph, state } = view.flow;
    const asked = requireNodes(call.words, view);
    const mutated = graph.mutations.flatMap(({ node }) => graph.nodes.get(node ?? "")?.partOf ?? []);
    const targets = asked.length > 0 ? asked : [...new Set(mutated)];
    const statuses = view.statuses(targets);
    const rows: ListCell[][] = targets.flatMap((target) =>
      stepsOf(graph, target)
        .slice(1)
        .map(({ name, functionName, module, location }, index) => [
          target,
          index + 1,
          functionName,
          module,
          location && describeLocation(location),
          stateCell(statuses.get(name)),
        ]),
    );
    for (const { target, functionName, module, location, state: standing } of graph.mutations) {
      if (standing === "applied" || (asked.length > 0 && !asked.includes(target))) continue;
      rows.push([
        target,
        undefined,
        functionName,
        module,
        location && describeLocation(location),
        { text: standing === "waiting" ? "waits for its target" : "left out by config", tone: "warning" },
      ]);
    }
    const disabled = state.modules.filter(({ isEnabled }) => !isEnabled).map(({ name }) => name);
    const caption = disabled.length > 0 ? `Disabled: ${disabled.join(", ")}.` : undefined;
    if (rows.length === 0)
      return out.say(
        `${asked.length > 0 ? `Nothing mutates ${asked.join(", ")}.` : "There are no mutations."} ${caption ?? ""}`.trim(),
      );
    out.display(
      listBundle({ columns: ["node", "step", "function", "module", "where", "state"], rows, caption }),
    );
  },
};
