// From the paths on a command line to modules and settings.
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { shareOnePolars } from "../../src/polars/share.js";
import type { FlowView } from "../../magics/index.js";
import { CellflowError, didYouMean, throwProblems } from "../../src/base/errors.js";
import { defaultLoader } from "../../src/compiler/loader.js";
import { checkWarnings } from "../../src/driver/check-warnings.js";
import { checkInputs, edgeProblems } from "../../src/driver/type-checks.js";
import { buildGraph } from "../../src/graph/build.js";
import type { Config, Graph } from "../../src/graph/graph.js";
import { isModule, listedModules, toModule } from "../../src/modules/define.js";
import { contentsOf, SOURCE_FILE } from "../../src/modules/folder.js";
import type { FlowModule } from "../../src/modules/module.js";
import type { RunRequest } from "../../src/runtime/execute.js";
import { planRun, type Plan } from "../../src/runtime/plan.js";
import { UsageError } from "../command.js";
import { isNotebook } from "../notebook/ipynb.js";
import type { Context } from "./context.js";
import { contextOf, mergeContexts, type FlowOptions } from "./options.js";
import type { PlayOptions } from "./play-notebook.js";

export interface LoadedFlow extends Context {
  /** The settings of the command line and the context file, without a notebook's own. */
  readonly given: Context;
  readonly modules: readonly FlowModule[];
  /** The file that gave each module, other than a notebook. */
  readonly files: ReadonlyMap<FlowModule, string>;
  readonly view: FlowView | undefined;
  /** Where its nodes run: in a notebook's folder, or else here. */
  readonly directory: string;
}

shareOnePolars();

export async function loadFlow(paths: readonly string[], options: FlowOptions): Promise<LoadedFlow> {
  for (const path of paths) requireFlowPath(path);
  const flow = await loadPaths(paths, await contextOf(options), { allCells: options["all-cells"] });
  if (flow.modules.some(({ functions }) => functions.length > 0)) return flow;
  const advice = flow.view ? "Start a cell with %%cell_to_module." : "A node is a top-level function.";
  throw new CellflowError(`There are no nodes in ${paths.join(", ")}. ${advice}`);
}

export async function loadPaths(
  paths: readonly string[],
  given: Context,
  play: PlayOptions,
): Promise<LoadedFlow> {
  const [notebook, second] = paths.filter(isNotebook);
  if (second)
    throw new UsageError(`A notebook is a whole flow. Give ${notebook} and ${second} a command each.`);
  const view = notebook ? await (await import("./play-notebook.js")).playNotebook(notebook, play) : undefined;
  const files = new Map<FlowModule, string>();
  const modules = new Set<FlowModule>();
  for (const path of paths) {
    if (path === notebook) for (const module of view!.flow.graph.modules) modules.add(module);
    else {
      for (const [module, file] of await modulesAt(path)) {
        modules.add(module);
        files.set(module, file);
      }
    }
  }
  const { graph, inputs = {}, overrides = {} } = view?.flow ?? {};
  return {
    ...mergeContexts({ outputs: [], config: graph?.config ?? {}, inputs, overrides }, given),
    given,
    modules: [...modules],
    files,
    view,
    directory: view?.evaluator.directory ?? process.cwd(),
  };
}

export function requireFlowPath(path: string): void {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) {
    const folder = dirname(path);
    const neighbours = existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
    throw new CellflowError(`There is no file or folder ${path}.${didYouMean(path, neighbours)}`);
  }
  if (found.isDirectory() || isNotebook(path) || SOURCE_FILE.test(path)) return;
  const hint = /\.json[c5]?$/.test(path) ? ` A context is given as --context ${path}.` : "";
  throw new UsageError(`${path} is not a .ts or .js module, a folder or a notebook.${hint}`);
}

const exportsAt = async (file: string) => (await defaultLoader.importFile(file, process.cwd())).exports();

async function modulesAt(given: string): Promise<[module: FlowModule, file: string][]> {
  const path = realpathSync(given);
  if (!statSync(path).isDirectory()) {
    const exports = await exportsAt(path);
    const own = toModule(exports);
    // A CommonJS file has no name of its own for its module.
    const isNamed = own.path !== undefined || isModule(exports.default);
    const modules = listedModules(exports) ?? [
      isNamed ? own : { ...own, name: basename(path, extname(path)) },
    ];
    return modules.map((module) => [module, path]);
  }
  const { index, files, folders } = contentsOf(path);
  const exports = index === undefined ? {} : await exportsAt(join(path, index));
  if (listedModules(exports) || isModule(exports.default)) return modulesAt(join(path, index!));
  const found: [FlowModule, string][] = [];
  const isLeftOut = (name: string) => name.startsWith("_") || isNotebook(join(path, name));
  for (const name of [...files, ...folders].filter((each) => !isLeftOut(each)))
    found.push(...(await modulesAt(join(path, name))));
  return found.filter(([{ functions }]) => functions.length > 0);
}

export function graphOf({ modules, view, config: own }: LoadedFlow, config: Config = own): Graph {
  const isLive = view !== undefined;
  return buildGraph(modules, { config, allowModuleOverrides: isLive, allowWaitingMutations: isLive });
}

/** Throws all that would stop the run before its first node. */
export function checkedRun(
  flow: LoadedFlow,
  outputs: readonly string[],
): { graph: Graph; request: RunRequest; plan: Plan } {
  const { view, inputs, overrides } = flow;
  const graph = graphOf(flow);
  // A notebook runs in spite of annotations that disagree, and a driver does not.
  if (!view) throwProblems(edgeProblems(graph));
  const { variables } = view?.prepare(view.flow, outputs, {}) ?? {};
  const request = { outputs, inputs, overrides, variables, hooks: [checkWarnings] };
  checkInputs(graph, request);
  return { graph, request, plan: planRun(graph, request) };
}
