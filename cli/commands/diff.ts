import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { CellflowError } from "../../src/base/errors.js";
import { realPath } from "../../src/base/paths.js";
import type { Graph } from "../../src/graph/graph.js";
import { downstreamOf } from "../../src/graph/queries.js";
import type { NodeChange } from "../../src/render/graph/scene.js";
import { counted, listed } from "../../src/render/text.js";
import { requireDrawingPath, writeDrawing } from "../flows/drawing.js";
import { copyRevision } from "../flows/git.js";
import { graphOf, loadPaths, requireFlowPath } from "../flows/load.js";
import { contextOf, FLOW_OPTIONS, PATHS_HELP } from "../flows/options.js";
import { inDirectory } from "../flows/play-notebook.js";
import { versionsOf, type Versions } from "../flows/versions/index.js";
import { defineReportingCommand, failureText } from "../report/report.js";

const KINDS = ["added", "changed", "removed"] as const;

function changesBetween(before: Versions, after: Versions): Map<string, NodeChange> {
  const [old, now] = [before, after].map(({ nodes, inactive }) => new Map([...inactive, ...nodes])) as [
    Map<string, string>,
    Map<string, string>,
  ];
  const changes = new Map<string, NodeChange>();
  for (const [name, hash] of now)
    if (old.get(name) !== hash) changes.set(name, old.has(name) ? "changed" : "added");
  for (const name of old.keys()) if (!now.has(name)) changes.set(name, "removed");
  return changes;
}

/** Today's graph with the nodes that it has lost. */
function withRemoved(before: Graph, after: Graph, changes: ReadonlyMap<string, NodeChange>): Graph {
  const removed = [...before.nodes].filter(([name, { partOf }]) => changes.get(partOf ?? name) === "removed");
  return { ...after, nodes: new Map([...after.nodes, ...removed]) };
}

export default defineReportingCommand({
  operands: ["PATH..."],
  description: `Lists the nodes whose code was added, changed or removed since a git revision, and those downstream of them.
It loads the revision from a temporary copy, and writes to neither the work tree nor the index.
${PATHS_HELP}`,
  options: {
    "git-reference": { short: "r", value: "REF", help: "a branch, a tag or a commit; by default HEAD" },
    view: { help: "also draw the flow with its changes marked" },
    output: { short: "o", value: "FILE", help: "draw to this .svg, .dot or .mmd file; by default diff.svg" },
    "exit-code": { help: "exit with 1 if anything differs" },
    ...FLOW_OPTIONS,
  },
  examples: [
    ["cellflow diff flows/", "what is not committed yet"],
    ["cellflow diff flows/ --git-reference main --view", "what a branch changes, also as diff.svg"],
  ],
  async report(paths, options) {
    const { "git-reference": reference = "HEAD", output = options.view ? "diff.svg" : undefined } = options;
    if (output !== undefined) requireDrawingPath(output);
    const context = await contextOf(options);
    const load = async (some: readonly string[]) => {
      const flow = await loadPaths(some, context, { allCells: options["all-cells"] });
      const graph = graphOf(flow);
      return { graph, versions: versionsOf(flow, graph) };
    };
    let folder = realPath(resolve(paths[0]!));
    while (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) folder = dirname(folder);
    const revision = copyRevision(reference, folder);
    const oldPaths = paths.map((path) => revision.find(realPath(resolve(path))));
    // A path that is gone now has lost all its nodes.
    const present = paths.filter((path, index) => existsSync(path) || oldPaths[index] === undefined);
    for (const path of present) requireFlowPath(path);

    const after = await load(present);
    const before = await inDirectory(revision.folderFor(process.cwd()), () =>
      load(oldPaths.filter((path) => path !== undefined)),
    ).catch((error: unknown) => {
      throw new CellflowError(
        `The flow does not load as it was at ${reference}. ${revision.relabel(failureText(error))}`,
      );
    });

    const changes = changesBetween(before.versions, after.versions);
    const [added, changed, removed] = KINDS.map((kind) =>
      [...changes.keys()].filter((name) => changes.get(name) === kind),
    );
    const graph = withRemoved(before.graph, after.graph, changes);
    const downstream = downstreamOf(
      graph,
      [...changes.keys()].filter((name) => graph.nodes.has(name)),
    );
    const affected = [...new Set(downstream.map(({ name, partOf }) => partOf ?? name))].filter(
      (name) => !changes.has(name),
    );
    const lines = [...changes].map(
      ([name, kind]) => `${kind.padEnd(8)} ${name}${graph.nodes.has(name) ? "" : " (inactive)"}`,
    );
    if (affected.length > 0) lines.push(`Downstream of these: ${listed(affected, 20)}`);
    if (changes.size === 0) lines.push(`No node differs from ${reference}.`);

    let file: string | undefined;
    if (output !== undefined) {
      const { renderGraph } = await import("../../src/render/graph/index.js");
      file = writeDrawing(output, await renderGraph(graph, { changes }));
      lines.push(`Wrote ${file}`);
    }
    const differs = options["exit-code"] && changes.size > 0;
    return {
      text: lines.join("\n"),
      result: {
        reference,
        commit: revision.commit,
        added,
        changed,
        removed,
        affected,
        ...(file && { file }),
      },
      failure: differs ? `${counted(changes.size, "change")} since ${reference}.` : undefined,
    };
  },
});
