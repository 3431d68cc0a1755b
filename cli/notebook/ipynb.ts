// Jupyter's notebook file, nbformat 4. Fields that we do not know are kept as they are.
import { cellflowKernelSpec, KERNEL_NAME } from "../../kernel/kernelspec.js";
import { isRecord } from "../../kernel/protocol/wire.js";
import { CellflowError, messageOf } from "../../src/base/errors.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import { oneLine } from "../../src/render/text.js";
import { SOURCE_FILE } from "../../src/modules/folder.js";
import { readTextFile, writeAtomically } from "../files.js";
import { isFlowScript, parsePercent } from "./percent.js";

/** The format lets any text be stored as a list of its lines. */
export type MultilineText = string | string[];

type Metadata = Record<string, unknown>;

export type Output =
  | { output_type: "stream"; name: string; text: MultilineText }
  | { output_type: "display_data"; data: MimeBundle; metadata: Metadata }
  | { output_type: "execute_result"; data: MimeBundle; metadata: Metadata; execution_count: number | null }
  | { output_type: "error"; ename: string; evalue: string; traceback: string[] };

export interface Cell {
  cell_type: string;
  id?: string;
  metadata: Metadata;
  source: MultilineText;
  attachments?: Record<string, MimeBundle>;
  execution_count?: number | null;
  outputs?: Output[];
}

export interface NotebookFile {
  cells: Cell[];
  metadata: Metadata;
  nbformat: 4;
  nbformat_minor: number;
}

const NEWEST_MINOR = 5;

const isText = (value: unknown): value is MultilineText =>
  typeof value === "string" || (Array.isArray(value) && value.every((line) => typeof line === "string"));

export function textOf(text: unknown): string {
  return isText(text) ? [text].flat().join("") : "";
}

export function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function hasTag(cell: Cell, tag: string): boolean {
  return Array.isArray(cell.metadata.tags) && cell.metadata.tags.includes(tag);
}

export function kernelspecMetadata(): Metadata {
  const { display_name, language } = cellflowKernelSpec();
  return { display_name, language, name: KERNEL_NAME };
}

/** For commands that take modules too. */
export const isNotebook = (path: string): boolean => /\.ipynb$/i.test(path) || isFlowScript(path);

export function readNotebook(path: string): NotebookFile {
  const text = readTextFile(path);
  const refuse = (reason: string) =>
    new CellflowError(`${path} is not a notebook that can be read: ${reason}`);
  if (SOURCE_FILE.test(path)) {
    if (/^<{7} /m.test(text)) throw refuse("it holds a merge conflict.");
    const { cells, language } = parsePercent(text) ?? {};
    if (!cells) throw refuse('no line "// %%" starts a cell. For a module, use cellflow execute.');
    const unrun = () => ({ execution_count: null, outputs: [] });
    return {
      cells: cells.map((cell, index) => ({
        ...cell,
        id: `cell-${index + 1}`,
        ...(cell.cell_type === "code" && unrun()),
      })),
      metadata: { kernelspec: { ...kernelspecMetadata(), ...(language && { language }) } },
      nbformat: 4,
      nbformat_minor: NEWEST_MINOR,
    };
  }
  let file: unknown;
  try {
    file = JSON.parse(text);
  } catch (error) {
    if (text.trim() === "") throw refuse("it is empty.");
    throw refuse(
      /^<{7} /m.test(text) ? "it holds a merge conflict." : `it is not JSON. ${oneLine(messageOf(error))}`,
    );
  }
  if (!isRecord(file) || typeof file.nbformat !== "number") throw refuse('it has no "nbformat" number.');
  if (file.nbformat !== 4)
    throw refuse(`its format is ${file.nbformat}. Save it with Jupyter to get format 4.`);
  if (!Array.isArray(file.cells)) throw refuse('it has no list of "cells".');
  const mayHaveNewTypes = Number(file.nbformat_minor) > NEWEST_MINOR;
  file.cells.forEach((cell: unknown, index) => {
    if (!isRecord(cell) || typeof cell.cell_type !== "string")
      throw refuse(`cell ${index + 1} has no "cell_type".`);
    const isKnown = ["code", "markdown", "raw"].includes(cell.cell_type);
    if (!isKnown && !mayHaveNewTypes)
      throw refuse(`cell ${index + 1} has the unknown type "${cell.cell_type}".`);
    if (isKnown && !isText(cell.source)) throw refuse(`the "source" of cell ${index + 1} is not text.`);
    if (!isRecord(cell.metadata)) cell.metadata = {};
  });
  if (!isRecord(file.metadata)) file.metadata = {};
  file.nbformat_minor ??= 0;
  return file as unknown as NotebookFile;
}

/** Sorted keys and text in lines, as Jupyter saves them, so that a save by either changes little. */
function asSaved(output: Output): Output {
  const sorted = <T extends object>(record: T) =>
    Object.fromEntries(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1))) as T;
  if (output.output_type === "stream") return sorted({ ...output, text: linesOf(textOf(output.text)) });
  if (output.output_type === "error") return sorted(output);
  const forms = Object.entries(output.data ?? {}).map(([type, form]) => {
    const isLines = typeof form === "string" && /^text\/|^image\/svg|^application\/javascript$/.test(type);
    return [type, isLines ? linesOf(form) : form] as const;
  });
  return sorted({ ...output, data: sorted(Object.fromEntries(forms)) });
}

export function writeNotebook(path: string, notebook: NotebookFile): void {
  const cells = notebook.cells.map((cell) =>
    cell.cell_type === "code" && cell.outputs ? { ...cell, outputs: cell.outputs.map(asSaved) } : cell,
  );
  writeAtomically(path, `${JSON.stringify({ ...notebook, cells }, null, 1)}\n`);
}
