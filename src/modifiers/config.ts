import { CellflowError } from "../base/errors.js";
import type { Config } from "../graph/graph.js";
import { expectFunction, expectName, expectOptions } from "../graph/protocol/arguments.js";
import { holds, toCondition, type ConditionKind, type ConfigLists } from "../graph/protocol/conditions.js";
import { orMisuse, type Modifier, type ResolveModifier, type Untyped } from "../graph/protocol/modifier.js";

export interface VariantOptions {
  /** The node's name. The default is the function's, up to its last `__`. */
  readonly name?: string;
}

function variantOf(options: VariantOptions = {}): ResolveModifier["variant"] {
  const { name } = expectOptions(options, ["name"]);
  return name === undefined ? {} : { name: expectName(name, "the option name") };
}

function conditional<Values extends Config>(kind: ConditionKind) {
  const name = `config.${kind}`;
  return (values: Values, options?: VariantOptions): Modifier =>
    orMisuse(name, () => {
      const condition = toCondition(kind, values);
      return {
        name,
        stage: "resolve",
        variant: variantOf(options),
        declaredConfig: () => condition.values,
        apply: (subject) => holds(condition, subject.config),
      };
    });
}

function byPredicate(
  predicate: (config: Readonly<Record<string, Untyped>>) => unknown,
  options?: VariantOptions,
): Modifier {
  return orMisuse("config", () => {
    expectFunction(predicate, "the argument of config(...), unlike that of config.when(...),");
    return {
      name: "config",
      stage: "resolve",
      variant: variantOf(options),
      apply(subject) {
        const answer = predicate(subject.config);
        if (answer instanceof Promise) throw new CellflowError("the predicate cannot be async.");
        return Boolean(answer);
      },
    };
  });
}

/** Includes a function only under some config. `f__a` and `f__b` are variants of the node `f`. */
export const config = Object.assign((...args: Parameters<typeof byPredicate>) => byPredicate(...args), {
  /** Every key has the given value. */
  when: conditional<Config>("when"),
  /** No key has the given value. */
  whenNot: conditional<Config>("whenNot"),
  /** Every key has one of the given values. */
  whenIn: conditional<ConfigLists>("whenIn"),
  /** No key has one of the given values. */
  whenNotIn: conditional<ConfigLists>("whenNotIn"),
  /** No other variant of the node matches. */
  otherwise: (options?: VariantOptions): Modifier =>
    orMisuse("config.otherwise", () => ({
      name: "config.otherwise",
      stage: "resolve",
      variant: { ...variantOf(options), fallback: true },
      apply: () => true,
    })),
});

/** Keeps a function out of the graph, whatever its name. */
export function exclude(): Modifier {
  return { name: "exclude", stage: "resolve", apply: () => false };
}
