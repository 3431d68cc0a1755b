import { CellflowError } from "../base/errors.js";
import type { Graph } from "../graph/graph.js";
import { upstreamOf } from "../graph/queries.js";
import type { FilePath } from "../io/file.js";
import { formatOf, load, save, checkSaving, type Format, type FileReport } from "../io/formats.js";
import type { CsvOptions, CsvWriteOptions, JsonOptions } from "../io/options.js";
import { toDataFrame, type DataFrameOptions } from "../results/index.js";
import type { ExecuteOptions } from "./options.js";

interface FileOptions {
  readonly path: FilePath;
  /** By default it is chosen by the path's extension. */
  readonly format?: Format;
}

export interface Materialization {
  /** Files by the name of the input, or the node, that each stands in for. */
  readonly load?: Readonly<Record<string, FilePath | (FileOptions & CsvOptions & JsonOptions)>>;
  /** Several nodes become one table. */
  readonly save?: readonly (FileOptions &
    CsvWriteOptions &
    DataFrameOptions & { readonly nodes: readonly string[] })[];
  /** Further nodes, whose values are returned. */
  readonly outputs?: readonly string[];
}

export interface Materialized {
  /** One per entry of `save`. */
  readonly saved: FileReport[];
  readonly values: Record<string, unknown>;
}

export async function materialize(
  graph: Graph,
  { load: loads = {}, save: saves = [], outputs = [], ...options }: Materialization & ExecuteOptions<unknown>,
  compute: (outputs: readonly string[], options: ExecuteOptions<unknown>) => Promise<Record<string, unknown>>,
): Promise<Materialized> {
  // Validate the request before computing anything.
  const targets = saves.map(({ path, format = formatOf(path), nodes, on, ...writing }) => {
    checkSaving(format, writing);
    if (!Array.isArray(nodes) || nodes.length === 0) {
      throw new CellflowError(`Say what to save to ${String(path)}: { nodes: ["total"] }.`);
    }
    return { path, format, nodes: nodes as readonly string[], on, writing };
  });
  upstreamOf(graph, Object.keys(loads));

  const given = { inputs: { ...options.inputs }, overrides: { ...options.overrides } };
  for (const [name, file] of Object.entries(loads)) {
    const {
      path,
      format = formatOf(path),
      ...reading
    } = typeof file === "string" || file instanceof URL ? ({ path: file } as FileOptions) : file;
    const values = graph.nodes.has(name) ? given.overrides : given.inputs;
    if (Object.hasOwn(values, name))
      throw new CellflowError(`"${name}" is both loaded and given. Keep one of the two.`);
    values[name] = await load(format, path, reading);
  }

  const computed = await compute([...new Set([...targets.flatMap(({ nodes }) => nodes), ...outputs])], {
    ...options,
    ...given,
  });
  const pick = (names: readonly string[]) => Object.fromEntries(names.map((name) => [name, computed[name]]));
  const contents = targets.map(({ nodes, on }) =>
    nodes.length === 1 ? computed[nodes[0]!] : toDataFrame(pick(nodes), { on }),
  );
  const saved: FileReport[] = [];
  for (const [index, { format, path, nodes, writing }] of targets.entries()) {
    options.signal?.throwIfAborted();
    saved.push(await save(format, { name: nodes[0]!, value: contents[index] }, path, writing));
  }
  return { saved, values: pick(outputs) };
}
