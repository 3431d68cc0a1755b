import type { NodeStatus } from "../../src/graph/graph.js";
import { formatDuration, listBundle, listed, type ListCell } from "../../src/render/report.js";
import { mainNodes } from "../flow/flow.js";
import type { LiveModule } from "../flow/state.js";
import type { Magic } from "./magic.js";
import { settingsBundle } from "./settings.js";

const TONES = {
  fresh: "good",
  stale: "warning",
  pending: "quiet",
  failed: "bad",
  overridden: "accent",
} as const;

export function stateCell({ state = "pending" }: Partial<NodeStatus> = {}): ListCell {
  return { text: state === "pending" ? "not computed" : state, tone: TONES[state] };
}

const timeCell = (milliseconds: number | undefined): ListCell =>
  milliseconds === undefined ? undefined : formatDuration(milliseconds);

export const flow: Magic = {
  kind: "line",
  name: "flow",
  usage: "",
  wordCount: [0, 0],
  summary: "Lists the modules, the nodes with their state and time, and the settings with who set them.",
  example: "%flow",
  isReadOnly: true,
  async run(_, { view, out }) {
    await view.refreshOrWarn();
    const { graph, state, settings } = view.flow;
    if (state.modules.length + settings.length === 0)
      return out.say("The flow is empty. Start a cell with %%cell_to_module.");
    const statuses = view.statuses();
    const nodes = mainNodes(graph);
    const times = new Map<string, number>();
    const byModule = new Map<string, string[]>();
    for (const { name, partOf = name, role } of graph.nodes.values()) {
      const milliseconds = statuses.get(name)?.milliseconds;
      if (role !== "alias" && milliseconds !== undefined)
        times.set(partOf, (times.get(partOf) ?? 0) + milliseconds);
    }
    for (const name of nodes) {
      const module = graph.nodes.get(name)?.module ?? "";
      if (!byModule.has(module)) byModule.set(module, []);
      byModule.get(module)?.push(name);
    }

    const moduleRow = ({ name, cells, isEnabled, role }: LiveModule): ListCell[] => {
      const mutations = graph.mutations.filter(({ module }) => module === name);
      const targets = (wanted: string) => [
        ...new Set(mutations.filter((m) => m.state === wanted).map(({ target }) => target)),
      ];
      const shadowed = graph.shadowings.filter(({ module }) => module === name).map(({ node }) => node);
      const notes = [
        !isEnabled && "disabled",
        role !== "flow" && role,
        targets("waiting").length > 0 && `waits for ${listed(targets("waiting"))}`,
        shadowed.length > 0 && `shadowed: ${listed(shadowed)}`,
      ];
      return [
        name,
        cells.map(({ label }) => label).join(" "),
        listed(byModule.get(name) ?? []),
        listed(targets("applied")),
        { text: notes.filter(Boolean).join("; "), tone: "warning" },
      ];
    };
    const nodeRow = (name: string): ListCell[] => {
      const status = statuses.get(name);
      return [
        name,
        graph.nodes.get(name)?.module,
        stateCell(status),
        timeCell(times.get(name)),
        status?.state === "fresh" ? undefined : status?.reason,
      ];
    };
    if (state.modules.length > 0)
      out.display(
        listBundle({
          title: "Modules",
          columns: ["module", "cell", "defines", "mutates", ""],
          rows: state.modules.map(moduleRow),
        }),
      );
    if (nodes.length > 0)
      out.display(
        listBundle({
          title: "Nodes",
          columns: ["node", "module", "state", "time", ""],
          rows: nodes.map(nodeRow),
        }),
      );
    if (settings.length > 0) out.display(settingsBundle(view.flow, settings));
  },
};
