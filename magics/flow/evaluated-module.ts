// A module's top-level code runs once, and what it made may rest on variables and files that change later.
import { relative } from "node:path";
import { changedFile, recordFileReads, type FileReads } from "../../src/tracking/file-reads.js";
import type { Fingerprints } from "../../src/values/fingerprints.js";
import { estimateBytes } from "../../src/runtime/cache/size.js";
import { MODULE_OF } from "../../src/modules/define.js";
import type { FlowModule } from "../../src/modules/module.js";
import type { Instance } from "../../src/compiler/instance.js";
import type { Program } from "../../src/compiler/program.js";
import type { Session } from "../session.js";
import type { ModuleCell } from "./state.js";

export interface EvaluatedModule {
  readonly module: FlowModule;
  readonly instance: Instance;
  /** What importing it gives. */
  readonly namespace: object;
  readonly bytes: number;
  /** What its top-level code found outside itself. */
  readonly found: ReadonlyMap<string, unknown>;
  readonly files: FileReads;
}

export function compileModule(
  session: Session,
  name: string,
  cells: readonly ModuleCell[],
): Promise<Program> {
  const [first] = cells;
  if (first && cells.length === 1) return session.evaluator.compile("module", first.source, first.label);
  return session.evaluator.compile("module", sourceOf(cells), `module ${name}`);
}

/** The module's TypeScript, as `%print_module` shows it. */
export const sourceOf = (cells: readonly ModuleCell[]): string =>
  cells.map(({ source }) => source.trim()).join("\n\n");

export async function evaluateModule(
  session: Session,
  name: string,
  program: Program,
): Promise<EvaluatedModule> {
  const { signal } = session;
  const instance = session.evaluator.instantiate(program);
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
  const { fingerprints } = session.memory;
  fingerprints.refresh();
  return {
    module,
    instance,
    files,
    namespace: instance.namespace(() => module),
    bytes: program.code.length * 8 + program.functions.length * 1500 + estimateBytes(constants),
    found: lookAround(instance, fingerprints),
  };
}

const topLevelUses = new WeakMap<Program, { reads: string[]; ignored: Set<string> }>();

function lookAround(script: Instance, fingerprints: Fingerprints): Map<string, unknown> {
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

/** What has changed under the module's top-level code since it ran, if anything. */
export function changeUnder(
  { instance, found, files }: EvaluatedModule,
  fingerprints: Fingerprints,
): string | undefined {
  const file = changedFile(files);
  if (file !== undefined) return `the file ${relative(process.cwd(), file)}`;
  if (found.size === 0) return undefined;
  const now = lookAround(instance, fingerprints);
  return [...found.keys()].find((name) => now.get(name) !== found.get(name));
}
