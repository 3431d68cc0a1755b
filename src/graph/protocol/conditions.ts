import { isDeepStrictEqual } from "node:util";
import { CellflowError } from "../../base/errors.js";
import type { Config } from "../graph.js";
import { describe, expectObject } from "./arguments.js";

export type DeclaredConfig = Iterable<readonly [key: string, values: readonly unknown[]]>;
export type ConditionKind = "when" | "whenNot" | "whenIn" | "whenNotIn";
export type ConfigLists = Readonly<Record<string, readonly unknown[]>>;

/** Every key must have one of its values, or, if `negated`, no key may. */
export interface Condition {
  readonly values: readonly (readonly [key: string, values: readonly unknown[]])[];
  readonly negated: boolean;
}

export function toCondition(kind: ConditionKind, given: unknown): Condition {
  const entries = Object.entries(expectObject(given, `the argument of ${kind}`));
  if (entries.length === 0) throw new CellflowError(`${kind} needs at least one config key.`);
  const values = entries.map(([key, wanted]) => {
    if (!kind.endsWith("In")) return [key, [wanted]] as const;
    if (Array.isArray(wanted)) return [key, [...(wanted as unknown[])]] as const;
    throw new CellflowError(`${kind} needs a list of values for "${key}", not ${describe(wanted)}.`);
  });
  return { values, negated: kind.includes("Not") };
}

/** A missing key, `undefined` and `null` are all the same. */
export function isSameSetting(a: unknown, b: unknown): boolean {
  return a === b || isDeepStrictEqual(a ?? null, b ?? null);
}

export function holds({ values, negated }: Condition, config: Config): boolean {
  return values.every(([key, wanted]) => wanted.some((each) => isSameSetting(each, config[key])) !== negated);
}

export function declaredBy(conditions: readonly Condition[]): DeclaredConfig {
  return conditions.flatMap(({ values }) => values);
}
