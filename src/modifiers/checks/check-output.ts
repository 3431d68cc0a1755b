import { CellflowError } from "../../base/errors.js";
import { aliasOf, moduleTags, needs } from "../../graph/function-node.js";
import type { FlowNode } from "../../graph/node.js";
import { isPlainObject } from "../../base/plain-object.js";
import { expectObject, expectOptions, unknownName } from "../../graph/protocol/arguments.js";
import { targetOption, type TargetOptions } from "../metadata.js";
import { orMisuse, type Modifier, type ModifierContext } from "../../graph/protocol/modifier.js";
import { asRaw, numbered } from "../../graph/protocol/steps.js";
import { customCheck, type Validator } from "./custom.js";
import { schemaCheck, type ColumnTypes } from "./schema.js";
import { DataValidationError, type Check, type CheckResult, type Importance } from "./result.js";
import { RULE_NAMES, ruleCheck, type Rules } from "./rules.js";

export interface CheckOptions extends TargetOptions {
  /** `warn`, the default, reports a failure and passes the value on. `fail` stops the run. */
  readonly importance?: Importance;
}

const OPTIONS = ["importance", "target"];

/** Marks, by its dependencies, a node that ends checks: further checks join them. */
const checked = new WeakMap<
  FlowNode["dependencies"],
  { occurrence: number; importances: readonly Importance[] }
>();

/** Checks the function's outputs against rules, each of which becomes a node. */
export function checkOutput(rules: Rules & CheckOptions): Modifier {
  return orMisuse("checkOutput", () => {
    const { importance, target, ...own } = expectOptions(rules, [...RULE_NAMES, ...OPTIONS]);
    const given = Object.entries(own).filter(([, argument]) => argument !== undefined);
    if (given.length === 0) throw new CellflowError(`it needs a rule: ${RULE_NAMES.join(", ")}.`);
    const checks = given.map(([rule, argument]) =>
      ruleCheck(rule as keyof Rules, argument, importanceOf(importance)),
    );
    return checking("checkOutput", checks, { target });
  });
}

/** Checks the function's outputs with functions, validator objects, or Standard Schemas such as zod's. */
export function checkOutputCustom(...validators: [...Validator[], CheckOptions] | Validator[]): Modifier {
  return orMisuse("checkOutputCustom", () => {
    const last = validators.at(-1);
    const hasOptions = isPlainObject(last) && !("validate" in last) && !("~standard" in last);
    const options = hasOptions ? expectOptions(last as CheckOptions, OPTIONS) : {};
    const given = hasOptions ? validators.slice(0, -1) : validators;
    if (given.length === 0)
      throw new CellflowError("it needs a validator: a function, { name, validate } or a Standard Schema.");
    const checks = given.map((validator) => {
      const check = customCheck(validator);
      return { ...check, importance: importanceOf(check.importance ?? options.importance) };
    });
    const repeat = (index: number) =>
      checks.slice(0, index).filter(({ name }) => name === checks[index]!.name).length;
    return checking(
      "checkOutputCustom",
      checks.map((check, index) => ({ ...check, name: numbered(check.name, repeat(index)) })),
      options,
    );
  });
}

/** Checks that the function's frame has these columns, of these types. With `strict`, it may have no others. */
export function schema(
  columns: ColumnTypes,
  options: CheckOptions & { readonly strict?: boolean } = {},
): Modifier {
  return orMisuse("schema", () => {
    const { strict = false, importance } = expectOptions(options, [...OPTIONS, "strict"]);
    return checking(
      "schema",
      [schemaCheck(expectObject(columns, "the columns"), strict, importanceOf(importance))],
      options,
    );
  });
}

function importanceOf(given: unknown = "warn"): Importance {
  if (given === "warn" || given === "fail") return given;
  throw unknownName("there is no importance", String(given), ["warn", "fail"]);
}

function checking(name: string, checks: readonly Check[], options: TargetOptions): Modifier {
  return {
    name,
    stage: "decorate",
    early: true,
    target: targetOption(options),
    apply: (node, context) => addChecks(node, checks, context),
  };
}

function addChecks(node: FlowNode, checks: readonly Check[], context: ModifierContext): FlowNode[] {
  const earlier = checked.get(node.dependencies);
  const occurrence = earlier?.occurrence ?? context.occurrence(`checks ${node.name}`);
  const raw = earlier ? [] : [asRaw(node, numbered(`${node.name}_raw`, occurrence))];
  const edges = earlier ? node.dependencies : raw.map(({ name }) => needs(name));

  const validators = checks.map(({ name, importance, madeFrom, validate, expectType }) => {
    if (node.type) expectType?.(node.type);
    return context.createNode({
      name: numbered(`${node.name}_${name}`, occurrence),
      role: "check",
      partOf: node.partOf ?? node.name,
      dependencies: [edges[0]!],
      run: ([value]) => validate(value),
      madeFrom,
      tags: {
        ...moduleTags(context.module),
        "hamilton.data_quality.contains_dq_results": "true",
        "hamilton.data_quality.source_node": node.name,
        "cellflow.importance": importance,
      },
    });
  });

  const dependencies = [...edges, ...validators.map(({ name }) => needs(name))];
  const importances = [...(earlier?.importances ?? []), ...checks.map(({ importance }) => importance)];
  checked.set(dependencies, { occurrence, importances });
  const alias = { ...aliasOf(node, edges[0]!.name, context), dependencies };
  return [...raw, ...validators, importances.includes("fail") ? guard(alias, importances) : alias];
}

/** In place of `alias`, a node that passes the value on only if the checks that may not fail have passed. */
function guard(alias: FlowNode, importances: readonly Importance[]): FlowNode {
  const run = ([value, ...results]: unknown[]) => {
    const failures = (results as CheckResult[]).flatMap((result, index) =>
      result.passes || importances[index] === "warn"
        ? []
        : [{ ...result, name: alias.dependencies[index + 1]!.name }],
    );
    if (failures.length > 0) throw new DataValidationError(alias.name, failures);
    return value;
  };
  return {
    ...alias,
    role: alias.partOf ? "support" : "function",
    run,
    madeFrom: [`checked ${importances.join()}`],
  };
}
