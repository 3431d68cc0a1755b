import { rmSync } from "node:fs";
import { CellflowError, messageOf } from "../../src/base/errors.js";
import { columnsOf } from "../../src/experiments/table.js";
import { consumersOf } from "../../src/graph/groups.js";
import { codeBundle, listBundle, type ListCell } from "../../src/render/report.js";
import { brief, listed, shorten } from "../../src/render/text.js";
import { digest } from "../../src/values/digest.js";
import { isInFlow, mainNodes, type Flow } from "../flow/flow.js";
import { PinStore, type Pin } from "../session/pin-store.js";
import { namesIn, unquote } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { requireNames, summaryOf } from "./results.js";

/** The flow as a pin keeps it. */
function describeFlow({ state, settings, idle }: Flow): Pick<Pin, "modules" | "settings"> {
  return {
    modules: state.modules
      .filter(isInFlow)
      .map(({ name, cells }) => ({ name, code: cells.map(({ text }) => text.trim()).join("\n\n") })),
    settings: settings
      .filter((setting) => !idle.includes(setting))
      .map(({ kind, key, value }) => ({ kind, key, text: brief(value), hash: digest(value)?.hash ?? "" })),
  };
}

const lastNodes = ({ graph }: Flow) =>
  mainNodes(graph).filter((name) =>
    (consumersOf(graph).get(name) ?? []).every(({ partOf }) => partOf === name),
  );

const when = ({ pinnedAt }: Pin) => new Date(pinnedAt).toLocaleString("sv-SE").slice(0, 16);

export const pin: Magic = {
  kind: "line",
  name: "pin",
  usage: "NAME [NODE...]",
  wordCount: [1, Infinity],
  summary:
    "Keeps the flow's code and settings as they are now, and these values, under a name, across restarts.",
  details:
    "By default it keeps the nodes that no other needs. A pin that exists stays as it is, so a notebook can run again.",
  flags: {
    force: { help: "replace the pin of that name" },
    remove: { help: "delete the pin" },
    code: { help: "show the pin's cells and settings" },
  },
  example: "%pin baseline revenue",
  isReadOnly: true,
  async run({ words: [word = "", ...nodes], flags }, { view, out }) {
    const name = unquote(word);
    const store = new PinStore(view.evaluator.directory);
    const path = store.pathOf(name);
    if (flags.has("remove")) {
      if (!store.names.includes(name)) return out.say(`There is no pin ${name}.`);
      rmSync(path);
      return out.say(`Removed the pin ${name}.`);
    }
    if (flags.has("code")) {
      const { modules, settings } = store.open(name);
      for (const { code } of modules) out.display(codeBundle(code));
      return out.say(
        settings.map(({ kind, key, text }) => `${kind} ${key}=${text}`).join(" · ") || "No settings.",
      );
    }
    const outputs = nodes.length > 0 ? requireNames(nodes, view) : lastNodes(view.flow);
    if (outputs.length === 0) throw new CellflowError("The flow has no nodes to pin.");
    if (store.names.some((other) => other.toLowerCase() === name.toLowerCase()) && !flags.has("force"))
      return out.say(`The pin ${name} exists, and stays as it is. --force replaces it.`);
    await view.refresh();
    const values = await view.compute(outputs);
    const kept = await store.write(
      { name, pinnedAt: new Date().toISOString(), ...describeFlow(view.flow) },
      values,
      nodes.length > 0 ? undefined : (problem) => out.warn(`${problem} It is left out.`),
    );
    out.say(`Pinned ${listed(kept)} as ${name}.`);
  },
};

/** A row for each module, order or setting in which the flows are not all the same. */
function differences(flows: readonly Pick<Pin, "modules" | "settings">[]): ListCell[][] {
  const rowFor = (
    label: string,
    versions: readonly ({ id: string; text: string } | undefined)[],
  ): ListCell[][] =>
    new Set(versions.map((version) => version?.id)).size > 1
      ? [[label, ...versions.map((version) => version?.text ?? { text: "none", tone: "quiet" as const })]]
      : [];
  const modules = [...new Set(flows.flatMap((flow) => flow.modules.map(({ name }) => name)))];
  const moduleRows = modules.flatMap((name) => {
    const codes = flows.map((flow) => flow.modules.find((module) => module.name === name)?.code);
    const lines = codes.map((code) => code?.split("\n").map((line) => line.trim()));
    const isShared = (line: string) => lines.every((others) => !others || others.includes(line));
    // The first line that another version lacks, or else its first below the magic.
    const sample = (own: string[]) => shorten(own.find((line) => !isShared(line)) ?? own[1] ?? "", 60);
    return rowFor(
      `module ${name}`,
      codes.map((code, index) =>
        code === undefined ? undefined : { id: code, text: sample(lines[index]!) },
      ),
    );
  });
  const common = modules.filter((name) =>
    flows.every((flow) => flow.modules.some((module) => module.name === name)),
  );
  const orders = flows.map((flow) =>
    flow.modules.flatMap(({ name }) => (common.includes(name) ? name : [])).join(", "),
  );
  const labels = new Set(flows.flatMap(({ settings }) => settings.map(({ kind, key }) => `${kind} ${key}`)));
  const settingRows = [...labels].flatMap((label) => {
    const settings = flows.map((flow) => flow.settings.find(({ kind, key }) => `${kind} ${key}` === label));
    return rowFor(
      label,
      settings.map((setting) => setting && { id: setting.hash, text: setting.text }),
    );
  });
  return [
    ...moduleRows,
    ...rowFor(
      "order",
      orders.map((text) => ({ id: text, text })),
    ),
    ...settingRows,
  ];
}

export const pins: Magic = {
  kind: "line",
  name: "pins",
  usage: "[NODE...]",
  summary:
    "Shows the pins side by side, and the flow as it is now: their values, and what differs in their code and settings.",
  example: "%pins",
  isReadOnly: true,
  async run({ words }, { view, out }) {
    const store = new PinStore(view.evaluator.directory);
    await view.refreshOrWarn();
    view.use({ files: store.stamps });
    const orWarn = <Result>(read: () => Result): Result[] => {
      try {
        return [read()];
      } catch (error) {
        out.warn(messageOf(error));
        return [];
      }
    };
    const all = store.names
      .flatMap((name) => orWarn(() => store.open(name)))
      .sort((a, b) => a.pinnedAt.localeCompare(b.pinnedAt));
    if (all.length === 0) return out.say("There are no pins. %pin NAME makes one.");
    const pinned = [...new Set(all.flatMap(({ values }) => values.map(({ node }) => node)))];
    const nodes = words.length > 0 ? namesIn(words) : pinned;
    requireNames(
      words.length > 0
        ? nodes.filter((node) => !pinned.includes(node)).map((node) => JSON.stringify(node))
        : [],
      view,
    );

    const rows: ListCell[][] = [["pinned", ...all.map(when)]];
    for (const node of nodes) {
      const kept = all.map((each) =>
        each.values.some((value) => value.node === node) ? orWarn(() => each.valueOf(node)) : [],
      );
      const now = view.flow.graph.nodes.has(node)
        ? await view.compute([node]).then(
            (values) => [values[node]],
            (error: unknown) => (view.signal?.throwIfAborted(), out.warn(messageOf(error)), []),
          )
        : [];
      const columns = [...kept, now].map((boxed) =>
        boxed.length > 0 ? columnsOf({ [node]: boxed[0] }, []) : {},
      );
      for (const field of new Set(columns.flatMap(Object.keys)))
        rows.push([
          field === node ? node : `${node}.${field}`,
          ...columns.map((each) => (field in each ? summaryOf(each[field]) : undefined)),
        ]);
    }
    rows.push(...differences([...all, describeFlow(view.flow)]));
    out.display(
      listBundle({
        columns: ["", ...all.map(({ name }) => name), "now"],
        rows,
        caption: "%diff NODE --against NAME compares a value in full.",
      }),
    );
  },
};
