// A context file says what to run a flow for and with: outputs, config, inputs and overrides.
import { resolve } from "node:path";
import ts from "typescript";
import { CellflowError, didYouMean, type Location } from "../../src/base/errors.js";
import { isModule, listedModules } from "../../src/modules/define.js";
import { SOURCE_FILE } from "../../src/modules/folder.js";
import { isPlainObject } from "../../src/base/plain-object.js";
import { brief } from "../../src/render/text.js";
import { defaultLoader } from "../../src/compiler/loader.js";
import { errorAt, locationAt, refusingDeepNesting, syntaxErrorsOf } from "../../src/compiler/parse.js";
import { readTextFile } from "../files.js";

type Values = Readonly<Record<string, unknown>>;

export interface Context {
  readonly outputs: readonly string[];
  readonly config: Values;
  readonly inputs: Values;
  readonly overrides: Values;
}

export const EMPTY_CONTEXT: Context = { outputs: [], config: {}, inputs: {}, overrides: {} };

const KEYS = new Map<string, keyof Context>([
  ["outputs", "outputs"],
  ["config", "config"],
  ["inputs", "inputs"],
  ["overrides", "overrides"],
  ["HAMILTON_FINAL_VARS", "outputs"],
  ["HAMILTON_CONFIG", "config"],
  ["HAMILTON_INPUTS", "inputs"],
  ["HAMILTON_OVERRIDES", "overrides"],
]);
const EXAMPLE = '{ "outputs": ["total"], "inputs": { "rate": 2 } }';

export async function readContext(path: string): Promise<Context> {
  const text = readTextFile(path);
  const given = SOURCE_FILE.test(path) ? await exportsOf(path) : parseJson(text, path);
  if (!isPlainObject(given)) throw new CellflowError(`${path} has to hold one object, such as ${EXAMPLE}.`);
  const context: Partial<Record<keyof Context, unknown>> = {};
  for (const [key, value] of Object.entries(given)) {
    if (key === "$schema") continue;
    const part = KEYS.get(key);
    if (!part) {
      const hint = didYouMean(key, KEYS.keys()) || " The keys are outputs, config, inputs and overrides.";
      throw new CellflowError(`${path} has the unknown key "${key}".${hint}`);
    }
    if (value === null || value === undefined) continue;
    if (part in context) throw new CellflowError(`${path} gives its ${part} under two keys. Keep one.`);
    const isNames = Array.isArray(value) && value.every((name) => typeof name === "string");
    if (part === "outputs" ? !isNames : !isPlainObject(value)) {
      const wanted =
        part === "outputs" ? 'a list of names, such as ["total"]' : "an object of values by name";
      throw new CellflowError(`In ${path}, "${key}" has to be ${wanted}, not ${brief(value)}.`);
    }
    context[part] = value;
  }
  return { ...EMPTY_CONTEXT, ...(context as Partial<Context>) };
}

/** What the notebook ran with, if these are the exports of a file that it wrote. */
export function exportedSettings(exports: Record<string, unknown>): Record<string, Values> | undefined {
  if (!isModule(exports.default) && !listedModules(exports)) return undefined;
  const found = Object.entries(exports).find(
    ([name, value]) => /^settings(_\d+)?$/.test(name) && isPlainObject(value),
  )?.[1];
  return found && Object.values(found).every(isPlainObject) ? (found as Record<string, Values>) : undefined;
}

async function exportsOf(path: string): Promise<unknown> {
  const exports = (await defaultLoader.importFile(resolve(path), process.cwd())).exports();
  const settings = exportedSettings(exports);
  if (settings || "default" in exports) return settings ?? exports.default;
  const own = Object.entries(exports).filter(([key]) => KEYS.has(key) || key.startsWith("HAMILTON_"));
  if (own.length > 0) return Object.fromEntries(own);
  throw new CellflowError(`${path} exports no context. Write: export default ${EXAMPLE};`);
}

/** JSON as people edit it: comments, trailing commas, single quotes and bare keys are all read. */
function parseJson(text: string, path: string): unknown {
  return refusingDeepNesting(path, () => {
    const file = ts.parseJsonText(path, text);
    const [problem] = syntaxErrorsOf(file);
    if (problem)
      throw notJson(
        ts.flattenDiagnosticMessageText(problem.messageText, " "),
        locationAt(file, problem.start),
      );
    const [statement] = file.statements;
    if (!statement) throw new CellflowError(`${path} is empty. A context looks like ${EXAMPLE}.`);
    return valueOf(statement.expression, file);
  });
}

const notJson = (reason: string, location: Location) =>
  new CellflowError(`This is not JSON: ${reason}`, { location });

function valueOf(node: ts.Node, file: ts.SourceFile): unknown {
  // The parser for JSON does not tell nodes their parents.
  Object.assign(node, { parent: file });
  if (ts.isStringLiteral(node)) {
    // JavaScript would read "C:\data" as C:data.
    const slip = [...node.getText().matchAll(/\\(.)/gs)].find(([, next]) => !/["'\\/bfnrtu]/.test(next!));
    if (slip) throw errorAt(node, `JSON has no escape ${slip[0]}. Write a backslash as \\\\.`);
    return node.text;
  }
  if (ts.isArrayLiteralExpression(node)) return node.elements.map((element) => valueOf(element, file));
  if (ts.isObjectLiteralExpression(node)) {
    const entries = new Map<string, unknown>();
    for (const property of node.properties) {
      const { name } = Object.assign(property, { parent: file });
      if (!ts.isPropertyAssignment(property) || !name || !("text" in name))
        throw errorAt(property, 'An entry is written "key": value.');
      if (entries.has(name.text)) throw errorAt(property, `The key "${name.text}" is given twice. Keep one.`);
      entries.set(name.text, valueOf(property.initializer, file));
    }
    return Object.fromEntries(entries);
  }
  const text = node.getText();
  if (/^-?[1-9]\d*$/.test(text) && !Number.isSafeInteger(Number(text))) return BigInt(text);
  try {
    return JSON.parse(text);
  } catch {
    throw errorAt(node, `${brief(text)} is not a JSON value. Put text in double quotes.`);
  }
}
