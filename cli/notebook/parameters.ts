// Notebook parameters in papermill's way: a cell of their values goes in after the first cell tagged `parameters`.
import { didYouMean } from "../../src/base/errors.js";
import { UsageError } from "../command.js";
import { hasTag, linesOf, textOf, type Cell, type NotebookFile } from "./ipynb.js";

export type Parameters = ReadonlyMap<string, unknown>;

const INJECTED = "injected-parameters";
const NAMES = /[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;

function isVariableName(name: string): boolean {
  if (name.match(NAMES)?.[0] !== name) return false;
  try {
    // Compiled, never called: the engine knows which words are reserved.
    return Boolean(new Function(`"use strict"; async () => { let ${name}; }`));
  } catch {
    return false;
  }
}

/** JSON where it is JSON, and otherwise text. An integer too long to be held exactly, such as an id, stays text. */
function valueOf(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    const isInexact = /^-?\d+$/.test(text)
      ? !Number.isSafeInteger(value)
      : Math.abs(value as number) === Infinity;
    return isInexact ? text : value;
  } catch (error) {
    if (!/^[[{]/.test(text)) return text;
    throw new UsageError(`${text} is not valid JSON. Quote it for the shell, as in -p 'names=["a","b"]'.`, {
      cause: error,
    });
  }
}

export function parseParameters(assignments: readonly string[]): Parameters {
  return new Map(
    assignments.map((assignment) => {
      const [, key = "", text] = /^([^=]*)=(.*)$/s.exec(assignment) ?? [];
      if (text === undefined) throw new UsageError(`A parameter is written KEY=VALUE, not "${assignment}".`);
      if (!isVariableName(key))
        throw new UsageError(`"${key}" cannot be a parameter: it is not a variable's name.`);
      return [key, valueOf(text)];
    }),
  );
}

const namesIn = (code: string) => new Set(code.match(NAMES));
const sourceOf = (cells: readonly Cell[]) => cells.map((cell) => textOf(cell.source)).join("\n");

/** Each becomes a variable, and also an input, which wins over a node's default. A config key stays config. */
function injectedSource(parameters: Parameters, earlierCode: string): string {
  const configLines = earlierCode.match(/^[ \t]*(\/\/\s*)?%config\b.*/gm) ?? [];
  const configKeys = new Set(configLines.join("\n").match(/[\p{ID_Continue}$]+(?="?\s*[=:])/gu));
  const entries = [...parameters];
  const setting = (magic: string, isConfig: boolean) => {
    const chosen = entries.filter(([key]) => configKeys.has(key) === isConfig);
    return chosen.length === 0 ? [] : [`${magic} ${JSON.stringify(Object.fromEntries(chosen))}`];
  };
  const variables = entries.map(([key, value]) => `let ${key} = ${JSON.stringify(value)};`);
  return ["// Parameters", ...variables, ...setting("%config", true), ...setting("%inputs", false)].join(
    "\n",
  );
}

/** Adds the cell, in place of one from an earlier run, and gives warnings about the parameters. */
export function injectParameters(notebook: NotebookFile, parameters: Parameters): string[] {
  if (parameters.size === 0) return [];
  const cells = (notebook.cells = notebook.cells.filter((cell) => !hasTag(cell, INJECTED)));
  const place = cells.findIndex((cell) => hasTag(cell, "parameters")) + 1;
  const isCode = (cell: Cell) => cell.cell_type === "code";
  const known = namesIn(sourceOf(cells.filter(isCode)));
  const warnings = [...parameters.keys()]
    .filter((key) => !known.has(key))
    .map((key) => `no cell mentions the parameter "${key}".${didYouMean(key, known)}`);
  if (place === 0)
    warnings.push('no cell is tagged "parameters", so they are set first and any cell can replace them.');

  cells.splice(place, 0, {
    cell_type: "code",
    execution_count: null,
    // Cells have had ids since format 4.5, and may not have them before.
    ...(notebook.nbformat_minor >= 5 && { id: INJECTED }),
    metadata: { tags: [INJECTED] },
    outputs: [],
    source: linesOf(injectedSource(parameters, sourceOf(cells.slice(0, place).filter(isCode)))),
  });
  return warnings;
}
