import { execute, type RunRequest } from "../../src/runtime/execute.js";
import { buildGraph } from "../../src/graph/build.js";
import type { BuildOptions, Config } from "../../src/graph/graph.js";
import { moduleOf as compiled } from "../driver/flows.js";
import { isDataFrame, isLazyFrame, isSeries } from "../../src/polars/kinds.js";

type Values = Record<string, unknown>;

/** A module of TypeScript text, with polars at hand. */
export function moduleOf(name: string, source: string) {
  return compiled(/\bpl\./.test(source) ? `import pl from "nodejs-polars"; ${source}` : source, name);
}

/** Series as arrays and frames as objects of arrays, for comparing. */
export function plain(value: unknown): unknown {
  if (isSeries(value)) return value.toArray();
  if (isLazyFrame(value)) return plain(value.collectSync());
  return isDataFrame(value)
    ? Object.fromEntries(value.columns.map((name) => [name, plain(value.getColumn(name))]))
    : value;
}

/** Builds the sources as the modules m1, m2, ... */
export async function flowOf(sources: string | string[], config: Config = {}, options: BuildOptions = {}) {
  const modules = await Promise.all(
    [sources].flat().map((source, index) => moduleOf(`m${index + 1}`, source)),
  );
  const graph = buildGraph(modules, { config, ...options });
  const run = async (outputs: string[], request: Partial<RunRequest> = {}): Promise<Values> => {
    const values = await execute(graph, { outputs, ...request });
    return Object.fromEntries(outputs.map((name) => [name, plain(values[name])]));
  };
  const names = [...graph.nodes.keys()];
  return {
    graph,
    modules,
    names,
    run,
    node: (name: string) => graph.nodes.get(name)!,
    needs: (name: string) => graph.nodes.get(name)!.dependencies.map((each) => each.name),
    get: async (name: string, inputs?: Values) => (await run([name], { inputs }))[name],
    all: (inputs?: Values) => run(names, { inputs }),
  };
}

/** Every node's value. */
export async function valuesOf(
  sources: string | string[],
  config?: Config,
  inputs?: Values,
): Promise<Values> {
  return (await flowOf(sources, config)).all(inputs);
}

export async function namesOf(sources: string | string[], config?: Config): Promise<string[]> {
  return (await flowOf(sources, config)).names;
}
