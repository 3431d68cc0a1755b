// Registering a module is one transaction: nothing changes until its code has run and the flow has built.
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import type { Program } from "../../src/compiler/program.js";
import type { BuilderParts } from "../../src/driver/builder.js";
import { definitionsOf } from "../../src/graph/definitions.js";
import { nodesOfModule } from "../../src/graph/queries.js";
import {
  compileModule,
  evaluateModule,
  type EvaluatedModule,
  type ModuleCell,
} from "../flow/evaluated-module.js";
import {
  deriveFlow,
  isolatedFlow,
  mainNodes,
  outputsOf,
  refuseIdleSettings,
  whyLeftOut,
  type Flow,
} from "../flow/flow.js";
import {
  cellsWith,
  findModule,
  isSameVersion,
  settingsWith,
  withModule,
  type LiveModule,
  type Setting,
} from "../flow/state.js";
import { parameterAdvice } from "../scope/notebook-scope.js";
import { retireCells } from "./retire.js";
import type { Run } from "./run.js";
import { misspeltParameters, repeatsIn, unchosenIn } from "./slips.js";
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
  const cells = cellsWith(earlier, cell);
  const program = await compileModule(view.evaluator, registration.name ?? "", cells);
  const name = registration.name ?? defaultName(program);
  const topLevel = [...new Set(program.statements.flatMap(({ readsNow }) => readsNow))].filter(
    (each) => !program.declared.includes(each),
  );
  view.need({ variables: topLevel });
  refuseNodesAsVariables(view, program, name);
  await types?.preview(cells, run.cell);
  const evaluated = await evaluateModule(view, name, cells, program);

  const { place } = editor;
  if (place) view.need({ defined: missingTargets(evaluated, view.flow) });
  const replaced = findModule(view.flow.state, name);
  const before = place ? findModule((place.formerFlow() ?? view.flow).state, name) : replaced;
  const retirement = await retireCells(
    view,
    (other, module) => !place && module !== name && cellId !== undefined && other.cellId === cellId,
  );
  const definedAt = view.evaluator.scope.tick();
  const own = (registration.settings ?? []).map((setting) => ({
    ...setting,
    at: definedAt,
    by: `module ${name}`,
    part,
  }));
  const module: LiveModule = {
    name,
    cells,
    origin: cell,
    evaluated,
    role,
    isEnabled: true,
    definedAt,
    settings: settingsWith(replaced, cell, own),
    builder,
    fallbacks: place ? [] : fallbacksOf(before, cell),
  };
  // A renamed module keeps the place of its cell.
  const index = [...retirement.places.values()][0] ?? editor.vacated.get(name);
  const flow = deriveFlow(withModule(retirement.state, module, index), view.flow);
  const home = role === "isolated" ? isolatedFlow(module) : flow;
  refuseMissingTargets(home, name);
  refuseIdleSettings(home, own);
  registration.check?.(home, name);
  await types?.reviewModule(module, home, run.cell);
  const targets = home.graph.mutations.flatMap((mutation) =>
    mutation.module === name ? mutation.target : [],
  );
  view.use({
    declared: topLevel,
    defined: [...targets, ...program.outside.keys(), ...own.map(({ key }) => key)],
  });
  if (
    replaced &&
    part === undefined &&
    cellId !== undefined &&
    replaced.origin.cellId !== undefined &&
    replaced.origin.cellId !== cellId
  )
    run.out.warn(
      `The cell ${replaced.origin.label} also defines the module ${name}, and this one replaces it. To keep both, rename one.`,
    );

  const cause = { kind: "register", module } as const;
  const remarks = [
    ...(before?.isEnabled === false ? ["enabled again"] : []),
    ...repeatsIn(evaluated.module),
    ...unchosenIn(evaluated.module, home),
    ...misspeltParameters(name, home, view.evaluator.scope),
  ];
  const isUnchanged = retirement.retired.length === 0 && isSameVersion(before, module);
  // Update runs a cell again because something above it changed, which is no wish for fresh data.
  const computesAnew = isUnchanged && (!place || place.wasFresh);
  if (computesAnew)
    for (const node of nodesOfModule(home.graph, name))
      view.memory.forget(node.identity, "its cell was run again");
  const forgotten = computesAnew && role === "flow" ? outputsOf(flow.graph, name) : [];
  const difference =
    computesAnew && !place
      ? editor.amend(flow, { cause, forgotten })
      : editor.commit(cause, flow, { retired: retirement.retired, forgotten });
  if (topLevel.length + evaluated.files.size > 0) view.use({ variables: topLevel, files: evaluated.files });
  if (computesAnew)
    return { module, flow: home, remarks: ["run again unchanged, so its values are computed anew"] };
  const isQuiet = [...Object.values(difference), remarks].every((list) => list.length === 0);
  const standing = role === "isolated" ? "isolated from the flow" : before ? "no node changed" : "no nodes";
  return { module, flow: home, remarks: isQuiet ? [standing] : remarks };
}

function defaultName({ topFunctions }: Program): string {
  const [first] = topFunctions;
  if (first) return first.name;
  throw new CellflowError(
    "This cell has no function to take its name from. Add one, or name it: %%cell_to_module NAME.",
  );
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

/** The nodes that the module mutates and that neither it nor the flow has. */
function missingTargets({ module }: EvaluatedModule, { graph }: Flow): string[] {
  const { definitions, mutating } = definitionsOf(module, { ...graph.config });
  const targets = mutating.flatMap(({ mutators = [] }) => mutators.map(({ placement }) => placement.subject));
  return targets.filter(
    (target): target is string =>
      typeof target === "string" && !definitions.some(({ name }) => name === target),
  );
}
