import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { isPlainObject } from "../../src/base/plain-object.js";
import { isolate } from "../../src/values/isolate.js";
import { evaluateExpression } from "../session/plain-cell.js";
import type { Run } from "../session/run.js";
import type { Footprint } from "../syntax/magic-spec.js";
import { joinPairs, splitPair, typedValue } from "../syntax/settings.js";
import { isIdentifier, unquote } from "../syntax/words.js";

/** Each word is `key=value`, an object (JSON or TypeScript), or the name of a variable that holds an object. */
export async function readSettings(words: readonly string[], run: Run): Promise<Map<string, unknown>> {
  const settings = new Map<string, unknown>();
  for (const word of joinPairs(words)) {
    const pair = splitPair(word);
    const object = pair ? undefined : await objectFor(unquote(word), run);
    if (pair) settings.set(pair[0], await valueFor(pair[1], run));
    for (const [key, value] of Object.entries(object ?? {})) settings.set(key, isolate(value));
  }
  return settings;
}

/** Only `key=value` tells its key without being run. */
export function settingsFootprint(words: readonly string[]): Footprint {
  const keys = joinPairs(words).map((word) => splitPair(word)?.[0]);
  return { settings: keys.filter((key) => key !== undefined), isUnknown: keys.includes(undefined) };
}

async function valueFor(text: string, run: Run): Promise<unknown> {
  try {
    return typedValue(text);
  } catch {
    return isolate((await evaluateExpression(run, text)).value);
  }
}

async function objectFor(word: string, run: Run): Promise<object> {
  const { variables } = run.view.evaluator.scope;
  if (isIdentifier(word)) {
    run.view.need({ variables: [word] });
    run.view.use({ variables: [word] });
  }
  const value = word.startsWith("{") ? await valueFor(word, run) : variables.get(word)?.get();
  if (isPlainObject(value)) return value;
  if (variables.has(word))
    throw new CellflowError(
      `The variable ${word} does not hold an object of settings. To pass its value, write { ${word} }.`,
    );
  const hint = isIdentifier(word) ? didYouMean(word, variables.keys()) : "";
  throw new CellflowError(
    `"${word}" is not a setting. Write key=value, JSON, or the name of a variable that holds an object.${hint}`,
  );
}
