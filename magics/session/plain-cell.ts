import { types } from "node:util";
import type { Program } from "../../src/compiler/program.js";
import { listed } from "../../src/render/text.js";
import { recordFileReads, type FileReads } from "../../src/tracking/file-reads.js";
import type { NotebookScope } from "../scope/notebook-scope.js";
import type { CellResult } from "./host.js";
import type { Run } from "./run.js";
import { nodeLikeFunctions } from "./slips.js";
import type { FlowView } from "./view.js";

/** Runs TypeScript whose declarations become the notebook's variables. `whenCompiled` runs if it parses. */
export async function runPlainCode(
  { view, out, signal, cell: { label } }: Run,
  source: string,
  whenCompiled?: () => Promise<void>,
): Promise<CellResult> {
  const { evaluator, session } = view;
  const program = await evaluator.compile("plain", source, label);
  await whenCompiled?.();
  const declared = [
    ...program.declared,
    ...program.imports.flatMap(({ names }) => names.map(({ local }) => local)),
  ];
  const needed = () => namesNeeded(program, new Set(declared), evaluator.scope);
  const outside = (names: readonly string[]) => names.filter((name) => !declared.includes(name));
  if (program.outside.size > 0) {
    const { nodes, reads } = needed();
    view.need({ names: outside(reads), nodes });
  }
  // On a page, that may have brought in the cells below.
  const { nodes, reads } = needed();
  const written = program.statements.flatMap(({ writes }) => writes);
  const names = outside(reads).filter((name) => !(name.includes(".") && written.includes(name)));
  // A run of the flow tells which nodes it reads. Its other methods may show any of them.
  const isWholeFlow =
    reads.includes("flow") && !(/\bflow\.execute\b/.test(source) && !/\bflow\b(?!\.execute\b)/.test(source));
  if (names.length > 0) view.use({ names, isWholeFlow });
  if (nodes.length > 0 || reads.includes("flow")) await view.refresh();
  if (nodes.length > 0) session.nodeValues = await view.compute(nodes);
  signal?.throwIfAborted();

  const hidden = declared.filter((name) => view.flow.graph.nodes.has(name));
  const instance = evaluator.instantiate(program);
  const files: FileReads = new Map();
  view.events.emit({ type: "beforeCode", reads });
  const stopRecording = recordFileReads(files);
  let isOver = false;
  const end = (succeeded: boolean) => {
    if (isOver) return;
    isOver = true;
    stopRecording();
    evaluator.settle(succeeded);
    for (const { specifier } of program.imports)
      for (const [path, stamp] of evaluator.filesBehind(specifier)) files.set(path, stamp);
    if (files.size > 0) view.use({ files });
    view.events.emit({ type: "afterCode", reads, instance });
    if (!succeeded && hidden.length > 0) evaluator.scope.rerank();
    session.memory.fingerprints.touch({ script: instance, reads: outside(reads) });
  };
  // An interrupt ends running code without its `finally` blocks.
  const abandon = () => end(false);
  signal?.addEventListener("abort", abandon);
  let value: unknown;
  try {
    await instance.run(signal);
    signal?.throwIfAborted();
    if (program.statements.length > 0) session.plainCells.push({ label, source });
    value =
      types.isPromise(instance.result) && !program.endsInAssignment ? await instance.result : instance.result;
    end(true);
  } finally {
    end(false);
    instance.result = undefined;
    signal?.removeEventListener("abort", abandon);
  }

  const nodeLike = nodeLikeFunctions(instance, view.flow);
  if (nodeLike.length > 0)
    out.say(
      `In a plain cell, ${listed(nodeLike)} stays out of the flow. To define nodes, start the cell with %%cell_to_module.`,
    );
  if (hidden.length > 0)
    out.say(`In plain cells ${listed(hidden)} is now your variable. The flow keeps its node.`);
  if (
    nodes.length > 0 &&
    program.statements.some(({ declares, writes }) => declares.length + writes.length > 0)
  )
    warnIfOutdated(view, nodes);
  return { value };
}

export function evaluateExpression(run: Run, source: string): Promise<CellResult> {
  return runPlainCode(run, `(${source}\n)`);
}

/** All that running the code may read, through its own functions and those of earlier cells; and the nodes among it. */
function namesNeeded(
  program: Program,
  declared: ReadonlySet<string>,
  scope: NotebookScope,
): { reads: string[]; nodes: string[] } {
  const own = new Map(
    program.statements.flatMap(({ declares, readsLater }) => declares.map((name) => [name, readsLater])),
  );
  const reads = new Set(program.statements.flatMap(({ readsNow }) => readsNow));
  const nodes: string[] = [];
  for (const name of reads) {
    if (!declared.has(name) && scope.meansNode(name)) nodes.push(name);
    else for (const next of own.get(name) ?? scope.variables.get(name)?.readsLater ?? []) reads.add(next);
  }
  return { reads: [...reads], nodes };
}

/** Nodes are computed before the cell runs, so the cell itself may have changed what they rest on. */
function warnIfOutdated(view: FlowView, nodes: readonly string[]): void {
  const statuses = view.statuses(nodes);
  const isAlwaysStale = [...statuses.keys()].some(
    (name) => view.flow.graph.nodes.get(name)?.cache === "recompute",
  );
  const outdated = nodes.filter((name) => statuses.get(name)?.state === "stale");
  if (outdated.length === 0 || isAlwaysStale) return;
  view.out.warn(
    `${listed(outdated)} was computed before this cell ran, and the cell changed what it rests on. Read it in a later cell, or write await flow.execute([…]).`,
  );
}
