/**
 * Something that a cell can depend on or change.
 *
 * - `node`: all that gives a name its value in the flow: definitions, mutations and settings.
 * - `setting`: only the settings of a name.
 * - `defined`, `declared`, `registered`: only whether there is a node, a variable or a module of that name.
 * - `module`: a module as a whole, as an import sees it.
 * - `flow`: any module or setting.
 */
export type Key =
  `${"node" | "setting" | "defined" | "variable" | "declared" | "registered" | "module"} ${string}` | "flow";

export const nameIn = (key: Key): string => key.slice(key.indexOf(" ") + 1);

/** `globalThis.x` is also read as `x`. */
export const variableName = (path: string): string => path.replace(/^globalThis\./, "");

/** The node that a function such as `price__eu` is a variant of. */
export const baseName = (functionName: string): string => /^(.+?)__/.exec(functionName)?.[1] ?? functionName;
