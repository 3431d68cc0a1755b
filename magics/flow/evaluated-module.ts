// A module's top-level code runs once, and what it made may rest on variables and files that change later.
import { relative } from "node:path";
import type { Instance } from "../../src/compiler/instance.js";
import type { Program } from "../../src/compiler/program.js";
import { MODULE_OF } from "../../src/modules/define.js";
import type { FlowModule } from "../../src/modules/module.js";
import type { Memory } from "../../src/runtime/cache/memory.js";
import { estimateBytes } from "../../src/runtime/cache/size.js";
import { changedFile, recordFileReads, type FileReads } from "../../src/tracking/file-reads.js";
import type { Fingerprints } from "../../src/values/fingerprints.js";
import type { Evaluator } from "../scope/evaluator.js";

/** A cell that gave a module, or a part of one. */
export interface ModuleCell {
  /** As the user wrote it, magic and all. */
  readonly text: string;
  /** The TypeScript, on the lines that it has in the cell. */
  readonly source: string;
  readonly label: string;
  readonly cellId?: string;
  /** Its ID, for `%%incr_cell_to_module`. */
  readonly part?: string;
}

export interface EvaluatedModule {
  readonly module: FlowModule;
  readonly cells: readonly ModuleCell[];
  readonly instance: Instance;
  /** What importing it gives. */
  readonly namespace: object;
  readonly bytes: number;
  /** What its top-level code found outside itself. */
  readonly found: ReadonlyMap<string, unknown>;
  readonly files: FileReads;
}

export function compileModule(
  evaluator: Evaluator,
  name: string,
  cells: readonly ModuleCell[],
): Promise<Program> {
  const [first] = cells;
  if (first && cells.length === 1) return evaluator.compile("module", first.source, first.label);
  return evaluator.compile("module", sourceOf(cells), `module ${name}`);
}

/** The module's TypeScript, as `%print_module` shows it. */
export const sourceOf = (cells: readonly ModuleCell[]): string =>
  cells.map(({ source }) => source.trim()).join("\n\n");

export const hasSameSources = (a: readonly ModuleCell[], b: readonly ModuleCell[]): boolean =>
  a.length === b.length && a.every(({ source }, index) => source === b[index]?.source);

interface ModuleEnvironment {
  readonly evaluator: Evaluator;
  readonly memory: Memory;
  readonly signal: AbortSignal | undefined;
}

export async function evaluateCells(
  environment: ModuleEnvironment,
  name: string,
  cells: readonly ModuleCell[],
): Promise<EvaluatedModule> {
  return evaluateModule(environment, name, cells, await compileModule(environment.evaluator, name, cells));
}

export async function evaluateModule(
  { evaluator, memory, signal }: ModuleEnvironment,
  name: string,
  cells: readonly ModuleCell[],
  program: Program,
): Promise<EvaluatedModule> {
  const instance = evaluator.instantiate(program);
  const files: FileReads = new Map();
  const stopRecording = recordFileReads(files);
  signal?.addEventListener("abort", stopRecording);
  try {
    await instance.run(signal);
  } finally {
    stopRecording();
    signal?.removeEventListener("abort", stopRecording);
  }
  signal?.throwIfAborted();
  const module = instance.toModule(name);
  const functions = new Set(program.topFunctions.map(({ local }) => local));
  const constants = program.declared
    .filter((local) => !functions.has(local))
    .map((local) => instance.variables.get(local)?.get());
  const { fingerprints } = memory;
  fingerprints.refresh();
  return {
    module,
    cells,
    instance,
    files,
    namespace: instance.namespace(() => module),
    bytes: program.code.length * 8 + program.functions.length * 1500 + estimateBytes(constants),
    found: topLevelInputs(instance, fingerprints),
  };
}

const topLevelUses = new WeakMap<Program, { reads: string[]; ignored: Set<string> }>();

function topLevelInputs(script: Instance, fingerprints: Fingerprints): Map<string, unknown> {
  const { program } = script;
  let uses = topLevelUses.get(program);
  if (!uses) {
    const reads = [...new Set(program.statements.flatMap(({ readsNow }) => readsNow))];
    // What the top level itself changes, a counter say, is no reason to run it again.
    const written = program.statements.flatMap(({ writes, readsNow }) =>
      writes.filter((name) => readsNow.includes(name)),
    );
    topLevelUses.set(
      program,
      (uses = { reads, ignored: new Set(reads.length > 0 ? [...program.declared, ...written] : []) }),
    );
  }
  const { reads, ignored } = uses;
  if (reads.length === 0) return new Map();
  const found = new Map<string, unknown>(
    [...fingerprints.ofNames({ script, reads })].filter(([name]) => !ignored.has(name)),
  );
  // Modifiers are no part of a function's fingerprint, so a module that is used whole counts by its identity.
  for (const name of reads) {
    const binding = script.lookup(name);
    const value =
      binding.kind === "variable" ? (binding.value as { [MODULE_OF]?: FlowModule } | undefined) : undefined;
    if (found.has(name) && value?.[MODULE_OF]) found.set(name, value[MODULE_OF]);
  }
  return found;
}

/** The variable or file that the module's top level read and that has changed since, if any. */
export function changedDependency(
  { instance, found, files }: EvaluatedModule,
  fingerprints: Fingerprints,
): string | undefined {
  const file = changedFile(files);
  if (file !== undefined) return `the file ${relative(process.cwd(), file)}`;
  const shadowed = instance.shadowedBuiltIn();
  if (shadowed !== undefined) return shadowed;
  if (found.size === 0) return undefined;
  const now = topLevelInputs(instance, fingerprints);
  return [...found.keys()].find((name) => now.get(name) !== found.get(name));
}
