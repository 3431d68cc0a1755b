import { extname, resolve } from "node:path";
import type { Drawing } from "../../src/render/graph/index.js";
import { UsageError } from "../command.js";
import { writeAtomically } from "../files.js";

export function requireDrawingPath(path: string): void {
  if (/^\.(svg|dot|gv|mmd|mermaid)$/i.test(extname(path))) return;
  throw new UsageError(`--output cannot tell a format from "${path}". End it in .svg, .dot or .mmd.`);
}

/** Gives the file's full path. */
export function writeDrawing(path: string, drawing: Drawing): string {
  writeAtomically(path, drawing.contentsFor(path));
  return resolve(path);
}
