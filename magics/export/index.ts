// The live flow as plain TypeScript files.
import { rmSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, extname, join, relative, resolve } from "node:path";
import { format, resolveConfig } from "prettier";
import { CellflowError } from "../../src/base/errors.js";
import { realPath, statOf } from "../../src/base/paths.js";
import { isLocal } from "../../src/compiler/files.js";
import { listed } from "../../src/render/text.js";
import type { FlowView } from "../session/view.js";
import { annotate } from "./annotate.js";
import { mentionsIn } from "./code.js";
import { earlierFiles, textAt, writeIfChanged, writeMap } from "./disk.js";
import { dataFilesIn, specifierFor } from "./paths.js";
import { planExport, type Plan, type Request } from "./plan.js";
import { printFiles } from "./print.js";
import { authorOf, stamped } from "./stamp.js";
import { wasBroughtIn } from "./to-cell.js";

export interface ExportOptions {
  /** Mutations become `pipeOutput` steps of their targets. */
  readonly freeze?: boolean;
  /** Overwrites files that cellflow did not write, or that were edited since. */
  readonly force?: boolean;
  /** How messages name a file. By default, from the notebook's folder. */
  readonly shown?: (path: string) => string;
}

export interface Exported {
  /** Absolute paths. */
  readonly files: readonly string[];
  /** Those of an earlier export of the folder whose modules are gone. */
  readonly removed: readonly string[];
  /** What the user should know about how the export differs from the cells. */
  readonly notes: readonly string[];
}

/** To one file, or, if `path` ends in a slash or is a folder, to a file per module and an index. */
export async function exportFlow(
  view: FlowView,
  path: string,
  options: ExportOptions = {},
): Promise<Exported> {
  const { freeze, shown = fromNotebook(view) } = options;
  const target = targetOf(view, path);
  if (!/[\\/]$/.test(path) && !statOf(target)?.isDirectory())
    return write(
      view,
      { ...fileAt(target, shown), name: basename(target, extname(target)), freeze },
      options,
    );
  if (statOf(target)?.isFile())
    throw new CellflowError(`${shown(target)} is a file. Give the folder another name.`);
  return write(view, { directory: realPath(target), name: basename(target), freeze }, options);
}

/** One module, whole, with all that it needs from other cells. */
export async function writeModule(view: FlowView, name: string, path: string): Promise<void> {
  const given = targetOf(view, path);
  const target = /[\\/]$/.test(path) || statOf(given)?.isDirectory() ? join(given, `${name}.ts`) : given;
  tell(view, await write(view, { ...fileAt(target, fromNotebook(view)), name, isOneModule: true }, {}));
}

export function tell(view: FlowView, { files, removed, notes }: Exported): void {
  const names = (paths: readonly string[]) => listed(paths.map(fromNotebook(view)), 8);
  for (const note of notes) view.out.warn(note);
  view.out.say(`wrote ${names(files)}${removed.length > 0 ? ` · removed ${names(removed)}` : ""}`);
}

function targetOf({ evaluator }: FlowView, path: string): string {
  if (path === "") throw new CellflowError("The path is empty. Give a .ts file, or a folder as DIR/.");
  return /^~[\\/]/.test(path) ? join(homedir(), path.slice(2)) : resolve(evaluator.directory, path);
}

const fromNotebook = (view: FlowView) => (path: string) => relative(view.evaluator.directory, path);

function fileAt(target: string, shown: (path: string) => string): Pick<Request, "directory" | "file"> {
  if (/(?<!\.d)\.m?ts$/.test(target)) return { directory: realPath(dirname(target)), file: basename(target) };
  throw new CellflowError(
    `An export is TypeScript, so "${shown(target)}" has to end in .ts, or in / for a folder.`,
  );
}

async function write(view: FlowView, request: Request, options: ExportOptions): Promise<Exported> {
  const { force, shown = fromNotebook(view) } = options;
  const { directory } = request;
  const isFolder = request.file === undefined;
  await view.refresh();
  const plan = await planExport(view, request);
  const paths = plan.files.map(({ name }) => join(directory, name));
  const imported = importsOfCells(plan, isFolder);
  const isImported = (path: string) => imported.has(specifierFor(realPath(path), directory));
  for (const path of paths) {
    if (isImported(path))
      throw new CellflowError(
        `The flow imports ${shown(path)}, so it cannot be written there. Choose another path.`,
      );
    if (statOf(path)?.isDirectory())
      throw new CellflowError(`${shown(path)} is a folder. Choose another path.`);
    if (!force) refuseToOverwrite(view, path, shown(path), request);
  }

  const annotated = annotate(view, plan, printFiles(plan.files), directory);
  const texts = await Promise.all(
    annotated.map(async (text, index) => stamped(await formatted(text, paths[index]!), isFolder)),
  );
  view.signal?.throwIfAborted();
  // Where upper and lower case are one, a module's old spelling is the same file as its new one.
  const kept = new Set(paths.map((path) => path.toLowerCase()));
  const gone = (isFolder ? earlierFiles(directory) : []).filter(
    ({ path }) => !kept.has(path.toLowerCase()) && !isImported(path),
  );
  for (const [index, path] of paths.entries()) await writeIfChanged(path, texts[index]!);

  const notes = [...new Set(plan.notes), ...stateNotes(view, request)];
  if ([...imported].some((specifier) => specifier && isLocal(specifier))) {
    for (const { path, name } of view.evaluator.loader.changedExports())
      notes.push(
        `${name} of ${shown(path)} has been changed since it was imported. The export starts from the file's own value.`,
      );
  }
  const home = realPath(view.evaluator.directory);
  const data = directory === home ? [] : [...new Set(texts.flatMap((text) => dataFilesIn(text, home)))];
  if (data.length > 0)
    notes.push(
      `The flow names ${listed(data, 4)}, which it will look for from the working directory of the program that runs it.`,
    );
  const removed = [];
  for (const { path, isEdited } of gone) {
    if (isEdited)
      notes.push(`${shown(path)} is no longer part of the flow, and stays because it was edited.`);
    else removed.push(path);
  }
  for (const path of removed) rmSync(path);
  if (isFolder) notes.push(...(await writeMap(directory)));
  return { files: paths, removed, notes };
}

function stateNotes({ flow }: FlowView, { isOneModule, name: only }: Request): string[] {
  return flow.state.modules.flatMap(({ name, isEnabled, evaluated }) => {
    const { functions, declared } = evaluated.instance.program;
    const changed = declared.filter((variable) => functions.some(({ writes }) => writes.includes(variable)));
    if (changed.length === 0 || (isOneModule ? name !== only : !isEnabled)) return [];
    return `A function of ${name} changes ${listed(changed)}. If a node calls it, the notebook undoes that and the export does not, so values may differ.`;
  });
}

/** In the style of the project that it goes to, if that has one. */
async function formatted(text: string, path: string): Promise<string> {
  const style = await resolveConfig(path, { editorconfig: true, useCache: false });
  return format(text, { printWidth: 100, ...style, parser: "typescript", plugins: [] });
}

/** The last statement of an index lists the export's own files. */
function importsOfCells({ files }: Plan, isFolder: boolean): Set<string | undefined> {
  const pieces = files.flatMap((file) => file.pieces).slice(0, isFolder ? -1 : undefined);
  return new Set(pieces.flatMap(({ code }) => mentionsIn(code).map(({ name }) => name.from?.specifier)));
}

function refuseToOverwrite(
  view: FlowView,
  path: string,
  shown: string,
  { isOneModule, name }: Request,
): void {
  const text = textAt(path);
  const author = authorOf(text);
  if (author === "cellflow" || text.trim() === "" || (isOneModule && wasBroughtIn(view, path, name))) return;
  const reason =
    author === "edited" ? "has been edited since it was exported" : "was not written by cellflow";
  const advice = isOneModule
    ? "Bring it in with %module_to_cell, choose another path, or delete it."
    : "Choose another path, or add --force to replace it.";
  throw new CellflowError(`${shown} ${reason}, so nothing was written. ${advice}`);
}
