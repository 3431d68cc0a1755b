// What the magics that register a module have in common: their flags, and what follows the registration.
import { Builder, partsOf, type BuilderParts } from "../src/driver/builder.js";
import { CellflowError, didYouMean } from "../src/base/errors.js";
import { listBundle } from "../src/render/report.js";
import { toBundle } from "../src/render/value.js";
import { outputsOf, type Flow } from "./flow/flow.js";
import type { SettingKind } from "./flow/state.js";
import { Tally } from "./flow/tally.js";
import type { Call, Flag } from "./magic.js";
import { registerModule, type Registered, type Registration } from "./register.js";
import { requireNames, resultBundles } from "./results.js";
import type { Session } from "./session.js";
import { parseCell } from "./syntax/cell.js";
import { readSettings } from "./syntax/settings.js";
import { unquote } from "./syntax/words.js";

export const MODULE_FLAGS: Readonly<Record<string, Flag>> = {
  display: { short: "d", help: "draw the module's graph" },
  execute: {
    short: "x",
    value: "[NODE...]",
    help: "compute these nodes; by default its own and those that it mutates",
  },
  show_results: { help: "compute, and show the values" },
  display_cache: { help: "compute, and list what was computed and what was reused" },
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

export async function runModuleCell(call: Call, session: Session, registration: Registration): Promise<void> {
  const { flags } = call;
  await refuseLineMagics(call.body, session);
  const builder = builderNamed(flags.get("builder")?.[0], session);
  const settings = Object.entries(builder?.config ?? {}).map(([key, value]) => ({
    kind: "config" as SettingKind,
    key,
    value,
  }));
  for (const [flag, kind] of SETTING_FLAGS) {
    for (const [key, value] of await readSettings(flags.get(flag) ?? [], session))
      settings.push({ kind, key, value });
  }
  const executes = flags.has("execute") || flags.has("show_results") || flags.has("display_cache");
  let outputs: string[] = [];
  const check = (flow: Flow, name: string) => {
    const given = listedOutputs(flags.get("execute") ?? [], session, flow);
    if (executes) outputs = given.length > 0 ? given : outputsOf(flow.graph, name);
  };
  const registered = await registerModule(session, { ...registration, settings, builder, check });

  const tally = new Tally();
  let values: Record<string, unknown> | undefined;
  const flowNow = () => (registered.module.role === "flow" ? session.flow : registered.flow);
  try {
    if (executes) {
      await session.refresh();
      values = await session.compute(
        outputs,
        {
          adapter: builder?.adapter,
          hooks: [tally, ...(builder?.hooks ?? [])],
          skipsVerified: !builder && !flags.has("display_cache"),
          returnsNothing: !flags.has("show_results"),
        },
        flowNow(),
      );
    }
  } finally {
    // The module is registered whether or not its nodes run.
    if (!session.signal?.aborted) {
      session.tell(registered.outcome, tally, registered.afterwords);
      if (flags.has("display")) await drawModule(session, registered, flowNow());
    }
  }
  if (flags.has("display_cache")) showCacheUse(session, tally, outputs, flowNow());
  if (values && flags.has("show_results")) await showResults(session, values, builder);
  if (flags.has("write_to_file")) {
    const { writeModule } = await import("./export/index.js");
    await writeModule(
      session,
      registered.module.name,
      unquote(flags.get("write_to_file")?.[0] ?? `${registered.module.name}.ts`),
    );
  }
}

async function refuseLineMagics(body: string, session: Session): Promise<void> {
  const { label } = session.request;
  const magic = (await parseCell(body, label, () => false)).find((segment) => segment.kind !== "code");
  if (!magic) return;
  const location = { file: label, line: magic.line };
  throw new CellflowError(`A module's cell holds only TypeScript. Put %${magic.name} in a cell of its own.`, {
    location,
  });
}

function builderNamed(name: string | undefined, { evaluator }: Session): BuilderParts | undefined {
  if (name === undefined) return undefined;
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
function listedOutputs(words: readonly string[], session: Session, flow: Flow): string[] {
  const [first = ""] = words;
  const held = words.length === 1 && !flow.graph.nodes.has(first) ? session.evaluator.peek(first) : undefined;
  return requireNames(Array.isArray(held) ? held.map((name) => JSON.stringify(name)) : words, session, flow);
}

async function drawModule(session: Session, { module }: Registered, flow: Flow): Promise<void> {
  const { renderGraph } = await import("../src/render/graph/index.js");
  const { graph, inputs, overrides } = flow;
  const statuses = session.statuses(undefined, flow);
  session.host.display(
    (await renderGraph(graph, { module: module.name, statuses, inputs, overrides })).bundle,
  );
}

function showCacheUse(session: Session, tally: Tally, outputs: readonly string[], flow: Flow): void {
  const statuses = session.statuses(outputs, flow);
  const rows = [
    ...tally.computed.map((name) => [
      name,
      { text: "computed", tone: "accent" as const },
      statuses.get(name)?.reason,
    ]),
    ...tally.allReused.map((name) => [name, { text: "reused", tone: "good" as const }, undefined]),
  ];
  session.host.display(listBundle({ columns: ["node", "value", "because"], rows }));
}

async function showResults(
  { host }: Session,
  values: Record<string, unknown>,
  builder: BuilderParts | undefined,
): Promise<void> {
  const build = builder?.buildResult ?? builder?.adapter?.buildResult?.bind(builder.adapter);
  for (const bundle of build ? [toBundle(await build(values))] : await resultBundles(values))
    host.display(bundle);
}
