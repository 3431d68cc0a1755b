// Registering a module is one transaction: nothing changes until its code has run and the flow has built.
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import type { Program } from "../../src/compiler/program.js";
import type { BuilderParts } from "../../src/driver/builder.js";
import { modifiersOf } from "../../src/graph/protocol/decorate.js";
import { nodesOfModule } from "../../src/graph/queries.js";
import type { FlowModule } from "../../src/modules/module.js";
import { listed } from "../../src/render/text.js";
import { compileModule, evaluateModule, type ModuleCell } from "../flow/evaluated-module.js";
import {
  deriveFlow,
  isolatedFlow,
  mainNodes,
  outputsOf,
  refuseIdleSettings,
  whyLeftOut,
  type Flow,
} from "../flow/flow.js";
import { findModule, withModule, type LiveModule, type Setting } from "../flow/state.js";
import { parameterAdvice } from "../scope/notebook-scope.js";
import { retireCells } from "./retire.js";
import type { Run } from "./run.js";
import type { FlowView } from "./view.js";

export interface Registration {
  /** By default, its first function's. */
  readonly name?: string;
  readonly source: string;
  readonly part?: string;
  readonly role?: LiveModule["role"];
  readonly settings?: readonly Omit<Setting, "at" | "by">[];
  readonly builder?: BuilderParts;
  /** Throws if the rest of the cell cannot go on with this flow. */
  readonly check?: (flow: Flow, name: string) => void;
}

export interface Registered {
  readonly module: LiveModule;
  /** The flow that it is part of: the notebook's, or its own. */
  readonly flow: Flow;
  /** For the quiet line. */
  readonly remarks: readonly string[];
}

export async function registerModule(run: Run, registration: Registration): Promise<Registered> {
  const { source, part, role = "flow", builder } = registration;
  const { view, editor, types } = run;
  const { code: text, label, cellId } = run.cell;
  const cell: ModuleCell = { text, source, label, cellId, part };
  const earlier =
    registration.name === undefined ? undefined : findModule(view.flow.state, registration.name);
  const cells = part === undefined ? [cell] : withPart(earlier?.cells ?? [], cell);
  const program = await compileModule(view.evaluator, registration.name ?? "", cells);
  const name = registration.name ?? defaultName(program);
  refuseNodesAsVariables(view, program, name);
  await types?.preview(cells, run.cell);
  const evaluated = await evaluateModule(view, name, program);

  const before = findModule(view.flow.state, name);
  const retirement = await retireCells(
    view,
    (other, module) => module !== name && cellId !== undefined && other.cellId === cellId,
  );
  const definedAt = view.evaluator.scope.tick();
  const own = (registration.settings ?? []).map((setting) => ({
    ...setting,
    at: definedAt,
    by: `module ${name}`,
    part,
  }));
  const settings =
    part === undefined
      ? own
      : [...(before?.settings ?? []).filter((s) => s.part !== undefined && s.part !== part), ...own];
  const module: LiveModule = {
    name,
    cells,
    evaluated,
    role,
    isEnabled: true,
    definedAt,
    settings,
    builder,
    fallbacks: fallbacksOf(before, cell),
  };
  // A renamed module keeps the place of its cell.
  const place = [...retirement.places.values()][0] ?? editor.vacated.get(name);
  const flow = deriveFlow(withModule(retirement.state, module, place), view.flow);
  const home = role === "isolated" ? isolatedFlow(module) : flow;
  refuseMissingTargets(home, name);
  refuseIdleSettings(home, own);
  registration.check?.(home, name);
  await types?.reviewModule(module, home, run.cell);

  const cause = { kind: "register", module } as const;
  const remarks = [
    ...(before?.isEnabled === false ? ["enabled again"] : []),
    ...repeatsIn(evaluated.module),
    ...unchosenIn(evaluated.module, home),
  ];
  const isUnchanged =
    before?.isEnabled &&
    retirement.retired.length === 0 &&
    before.cells.length === cells.length &&
    before.cells.some((old) => old.text.trim() === text.trim() && old.source === source);
  if (isUnchanged) {
    for (const node of nodesOfModule(home.graph, name))
      view.memory.forget(node.identity, "its cell was run again");
    editor.amend(flow, { cause, forgotten: role === "flow" ? outputsOf(flow.graph, name) : [] });
    return { module, flow: home, remarks: ["run again unchanged, so its values are computed anew"] };
  }
  const difference = editor.commit(cause, flow, retirement.retired);
  const isQuiet = [...Object.values(difference), remarks].every((list) => list.length === 0);
  const standing = role === "isolated" ? "isolated from the flow" : before ? "no node changed" : "no nodes";
  return { module, flow: home, remarks: isQuiet ? [standing] : remarks };
}

/** A function that was copied and not renamed would replace the first without a word. Mutators all apply. */
function repeatsIn({ functions }: FlowModule): string[] {
  const seen = new Set<string>();
  const repeated = new Set<string>();
  for (const { name, fn } of functions) {
    if (modifiersOf(fn).some(({ stage }) => stage === "mutate")) continue;
    (seen.has(name) ? repeated : seen).add(name);
  }
  return [...repeated].map((name) => `${name} is defined more than once, and the last one counts`);
}

function unchosenIn({ name: module, functions }: FlowModule, { graph }: Flow): string[] {
  const unchosen = functions.flatMap(({ name, fn }) => {
    const base = /^([^_].*?)__/.exec(name)?.[1];
    const isVariant = base !== undefined && modifiersOf(fn).some(({ stage }) => stage === "resolve");
    return isVariant &&
      !graph.nodes.has(base) &&
      !nodesOfModule(graph, module).some((node) => node.functionName === name)
      ? base
      : [];
  });
  return unchosen.length > 0
    ? [`%config has yet to choose a variant of ${listed([...new Set(unchosen)])}`]
    : [];
}

function defaultName({ topFunctions }: Program): string {
  const [first] = topFunctions;
  if (first) return first.name;
  throw new CellflowError(
    "This cell has no function to take its name from. Add one, or name it: %%cell_to_module NAME.",
  );
}

/** In order of ID, with this part in place of the one that has its ID or came from its cell. */
function withPart(cells: readonly ModuleCell[], cell: ModuleCell): ModuleCell[] {
  const others = cells.filter(
    ({ part, cellId }) =>
      part !== undefined && part !== cell.part && (cellId === undefined || cellId !== cell.cellId),
  );
  const compare = (a = "", b = "") => Number(a) - Number(b) || a.localeCompare(b, "en", { numeric: true });
  return [...others, cell].sort((a, b) => compare(a.part, b.part));
}

function fallbacksOf(before: LiveModule | undefined, { cellId, part }: ModuleCell): LiveModule[] {
  if (!before || cellId === undefined) return [];
  const versions =
    part === undefined ? [...before.fallbacks, { ...before, fallbacks: [] }] : before.fallbacks;
  return versions.filter(({ cells }) =>
    cells.every((cell) => cell.cellId !== undefined && cell.cellId !== cellId),
  );
}

function refuseNodesAsVariables(view: FlowView, program: Program, module: string): void {
  for (const [name, line] of program.outside) {
    const binding = view.evaluator.scope.forModules.lookup(name);
    const owner = view.flow.graph.nodes.get(name)?.module;
    // A node that this module used to define is about to go.
    if (binding.kind === "fixed" && binding.refusal && owner !== module) {
      throw new CellflowError(parameterAdvice(name), { location: { file: program.label, line } });
    }
  }
}

function refuseMissingTargets(flow: Flow, module: string): void {
  const { graph } = flow;
  const missing = graph.mutations.find(
    (mutation) => mutation.module === module && mutation.state === "waiting",
  );
  if (!missing) return;
  const { functionName, target, location } = missing;
  throw new CellflowError(
    `There is no node "${target}" for ${functionName} to mutate.${whyLeftOut(target, flow) ?? didYouMean(target, mainNodes(graph))}`,
    { location },
  );
}
