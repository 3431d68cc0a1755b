// What the magics that register a module have in common: their flags, and what follows the registration.
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { Builder, partsOf, type BuilderParts } from "../../src/driver/builder.js";
import { listBundle } from "../../src/render/report.js";
import { toBundle } from "../../src/render/value.js";
import { outputsOf, type Flow } from "../flow/flow.js";
import type { SettingKind } from "../flow/state.js";
import { listenerOf } from "../session/events.js";
import { registerModule, type Registered, type Registration } from "../session/register.js";
import type { Run } from "../session/run.js";
import { Tally } from "../session/tally.js";
import type { FlowView } from "../session/view.js";
import { parseCell } from "../syntax/cell.js";
import type { Arguments, Flag, Footprint } from "../syntax/magic-spec.js";
import { unquote, unquotePath } from "../syntax/words.js";
import type { Call } from "./magic.js";
import { readSettings, settingsFootprint } from "./read-settings.js";
import { requireNames, resultBundles } from "./results.js";

export const MODULE_FLAGS: Readonly<Record<string, Flag>> = {
  display: { short: "d", help: "draw the module's graph", isReadOnly: true },
  execute: {
    short: "x",
    value: "[NODE...]",
    help: "compute these nodes; by default its own and those that it mutates",
    isReadOnly: true,
  },
  show_results: { help: "compute, and show the values", isReadOnly: true },
  display_cache: { help: "compute, and list what was computed and what was reused", isReadOnly: true },
  config: { short: "c", value: "SETTING...", help: "config that holds while the module has this flag" },
  inputs: { short: "i", value: "SETTING...", help: "inputs, likewise" },
  overrides: { short: "o", value: "SETTING...", help: "overrides, likewise" },
  builder: {
    short: "b",
    value: "VARIABLE",
    help: "add a Builder's modules and config, and compute with its adapter and hooks",
  },
  write_to_file: {
    short: "w",
    value: "[PATH]",
    help: "export the module as plain TypeScript; by default to NAME.ts",
    isReadOnly: true,
  },
};

const SETTING_FLAGS: readonly [flag: string, kind: SettingKind][] = [
  ["config", "config"],
  ["inputs", "input"],
  ["overrides", "override"],
];

export function requireModuleName(word: string): string {
  const name = unquote(word);
  if (/^[\p{ID_Continue}$][\p{ID_Continue}$-]*$/u.test(name)) return name;
  throw new CellflowError(`"${name}" cannot be a module's name. Use letters, digits, _ and -.`);
}

/** What the flags of a module's cell may change. */
export function flagsFootprint({ flags }: Arguments): Footprint {
  return settingsFootprint(
    ["builder", ...SETTING_FLAGS.map(([flag]) => flag)].flatMap((flag) => flags.get(flag) ?? []),
  );
}

export async function runModuleCell(call: Call, run: Run, registration: Registration): Promise<void> {
  const { flags } = call;
  const { view, signal, quietLine } = run;
  await refuseMagics(call.body, run.cell.label);
  const builder = builderNamed(flags.get("builder")?.[0], view);
  const settings = Object.entries(builder?.config ?? {}).map(([key, value]) => ({
    kind: "config" as SettingKind,
    key,
    value,
  }));
  for (const [flag, kind] of SETTING_FLAGS) {
    for (const [key, value] of await readSettings(flags.get(flag) ?? [], run))
      settings.push({ kind, key, value });
  }
  const executes = flags.has("execute") || flags.has("show_results") || flags.has("display_cache");
  let outputs: string[] = [];
  const check = (flow: Flow, name: string) => {
    const given = listedOutputs(flags.get("execute") ?? [], view, flow);
    if (executes) outputs = given.length > 0 ? given : outputsOf(flow.graph, name);
  };
  const registered = await registerModule(run, { ...registration, settings, builder, check });

  const tally = new Tally();
  let values: Record<string, unknown> | undefined;
  const flowNow = () => (registered.module.role === "flow" ? view.flow : registered.flow);
  try {
    if (executes) {
      view.need({ nodes: outputs });
      // By default it computes the nodes that no other module shadows.
      const shadowed = view.flow.graph.shadowings.flatMap(({ node, module }) =>
        module === registered.module.name ? node : [],
      );
      if (shadowed.length > 0) view.use({ nodes: shadowed });
      await view.refresh();
      values = await view.compute(
        outputs,
        {
          adapter: builder?.adapter,
          listeners: [tally.listener, ...(builder?.hooks ?? []).map(listenerOf)],
          skipsVerified: !builder && !flags.has("display_cache"),
          returnsNothing: !flags.has("show_results"),
        },
        flowNow(),
      );
    }
  } finally {
    // The module is registered whether or not its nodes run.
    if (!signal?.aborted) {
      quietLine.tell(registered.remarks, tally);
      if (flags.has("display")) await drawModule(view, registered, flowNow());
    }
  }
  if (flags.has("display_cache")) showCacheUse(view, tally, outputs, flowNow());
  if (values && flags.has("show_results")) await showResults(view, values, builder);
  if (flags.has("write_to_file")) {
    const { writeModule } = await import("../export/index.js");
    await writeModule(
      view,
      registered.module.name,
      unquotePath(flags.get("write_to_file")?.[0] ?? `${registered.module.name}.ts`),
    );
  }
}

export async function refuseMagics(body: string, label: string): Promise<void> {
  const lines = body.split("\n");
  const second = lines.findIndex(
    (line, index) => /^%%\w/.test(line) && (lines.slice(0, index).join().match(/`/g) ?? []).length % 2 === 0,
  );
  if (second >= 0)
    throw new CellflowError(`A cell takes one %% magic, on its first line. Split the cell above this one.`, {
      location: { file: label, line: second + 1 },
    });
  const magic = (await parseCell(body, label, () => false)).find((segment) => segment.kind !== "code");
  if (!magic) return;
  const location = { file: label, line: magic.line };
  throw new CellflowError(`A module's cell holds only TypeScript. Put %${magic.name} in a cell of its own.`, {
    location,
  });
}

function builderNamed(name: string | undefined, view: FlowView): BuilderParts | undefined {
  if (name === undefined) return undefined;
  const { evaluator } = view;
  view.need({ variables: [name] });
  view.use({ variables: [name] });
  const { variables } = evaluator.scope;
  if (!variables.has(name))
    throw new CellflowError(
      `There is no variable "${name}" for --builder.${didYouMean(name, variables.keys())}`,
    );
  const builder = evaluator.peek(name);
  if (builder instanceof Builder) return partsOf(builder);
  throw new CellflowError(
    `The variable ${name} does not hold a Builder. Write const ${name} = new Builder(), without .build().`,
  );
}

/** Names of nodes, or one variable that holds a list of them. */
function listedOutputs(words: readonly string[], view: FlowView, flow: Flow): string[] {
  const [first = ""] = words;
  const held = words.length === 1 && !flow.graph.nodes.has(first) ? view.evaluator.peek(first) : undefined;
  if (Array.isArray(held)) view.use({ variables: [first] });
  return requireNames(Array.isArray(held) ? held.map((name) => JSON.stringify(name)) : words, view, flow);
}

async function drawModule(view: FlowView, { module }: Registered, flow: Flow): Promise<void> {
  const { renderGraph } = await import("../../src/render/graph/index.js");
  const { graph, inputs, overrides } = flow;
  view.use({ isWholeFlow: true });
  const statuses = view.statuses(undefined, flow);
  view.out.display((await renderGraph(graph, { module: module.name, statuses, inputs, overrides })).bundle);
}

function showCacheUse(view: FlowView, tally: Tally, outputs: readonly string[], flow: Flow): void {
  const statuses = view.statuses(outputs, flow);
  const rows = [
    ...tally.computed.map((name) => [
      name,
      { text: "computed", tone: "accent" as const },
      statuses.get(name)?.reason,
    ]),
    ...tally.allReused.map((name) => [name, { text: "reused", tone: "good" as const }, undefined]),
  ];
  view.out.display(listBundle({ columns: ["node", "value", "because"], rows }));
}

async function showResults(
  { out }: FlowView,
  values: Record<string, unknown>,
  builder: BuilderParts | undefined,
): Promise<void> {
  const build = builder?.buildResult ?? builder?.adapter?.buildResult?.bind(builder.adapter);
  for (const bundle of build ? [toBundle(await build(values))] : await resultBundles(values))
    out.display(bundle);
}
