import type { Config } from "../graph.js";
import type { AnyFunction } from "../../modules/module.js";
import { expectName, expectNames, expectObject, expectOptions } from "./arguments.js";
import { toBindings, type Bindings } from "./bindings.js";
import { toCondition, type Condition, type ConfigLists } from "./conditions.js";

/** Arguments by parameter: `source`, `value`, `group`, `configuration`, or a bare literal. */
export type StepArguments = Readonly<Record<string, unknown>>;

/** The prefix of a step's name. The default is the piped node's name, and `null` gives none. */
export type Namespace = string | null;

/** Where and when a step applies, and under which name. */
export interface Placement {
  /** For `step`, the step's function. For `applyTo`, what is mutated. */
  readonly subject: AnyFunction | string;
  readonly bindings?: Bindings;
  readonly name?: string;
  readonly namespace?: Namespace;
  readonly conditions: readonly Condition[];
  readonly outputs?: readonly string[];
}

/** What `step` and `applyTo` return. Each method gives a new one. */
export class Step<Kind extends "step" | "applyTo" = "step"> {
  /** `placement` is called by the modifier that takes the step, so that a mistake is reported with its function. */
  constructor(
    readonly kind: Kind,
    readonly placement: () => Placement,
  ) {}

  /** Names the step's node, in place of `with_<function>`. */
  named(name: string, options: { readonly namespace?: Namespace } = {}): Step<Kind> {
    return this.with(() => ({
      name: expectName(name, "the argument of named"),
      namespace: expectNamespace(expectOptions(options, ["namespace"]).namespace),
    }));
  }

  /** Applies it to these nodes of the function only. */
  onOutput(...names: (string | readonly string[])[]): Step<Kind> {
    return this.with(() => ({ outputs: expectNames(names.flat(), "onOutput") }));
  }

  when(values: Config): Step<Kind> {
    return this.given(() => toCondition("when", values));
  }

  whenNot(values: Config): Step<Kind> {
    return this.given(() => toCondition("whenNot", values));
  }

  whenIn(values: ConfigLists): Step<Kind> {
    return this.given(() => toCondition("whenIn", values));
  }

  whenNotIn(values: ConfigLists): Step<Kind> {
    return this.given(() => toCondition("whenNotIn", values));
  }

  private given(condition: () => Condition): Step<Kind> {
    return this.with(({ conditions }) => ({ conditions: [...conditions, condition()] }));
  }

  private with(change: (before: Placement) => Partial<Placement>): Step<Kind> {
    return new Step(this.kind, () => {
      const before = this.placement();
      return { ...before, ...change(before) };
    });
  }
}

export function placementOf(subject: AnyFunction | string, args: StepArguments | undefined): Placement {
  const bindings = args === undefined ? undefined : toBindings(expectObject(args, "a step's arguments"));
  return { subject, bindings, conditions: [] };
}

export function expectNamespace(namespace: unknown): Namespace | undefined {
  return namespace === undefined || namespace === null ? namespace : expectName(namespace, "a namespace");
}
