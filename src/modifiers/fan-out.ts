import { CellflowError } from "../base/errors.js";
import { describe, expectName, expectOptions, unknownName } from "../graph/protocol/arguments.js";
import { orMisuse, type Modifier } from "../graph/protocol/modifier.js";

/** The function returns an iterable, and what depends on it runs once per item, `concurrency` at a time. */
export function parallelizable(options: { readonly concurrency?: number } = {}): Modifier {
  return orMisuse("parallelizable", () => {
    const { concurrency } = expectOptions(options, ["concurrency"]);
    if (concurrency !== undefined && !(concurrency >= 1 && Math.floor(concurrency) === concurrency)) {
      throw new CellflowError(`concurrency must be a whole number from 1 up, not ${describe(concurrency)}.`);
    }
    const fanOut = concurrency === undefined ? {} : { concurrency };
    return { name: "parallelizable", stage: "create", apply: (node) => ({ ...node, fanOut }) };
  });
}

/** These parameters get an array of every item's value, which ends the fan-out. */
export function collect(...parameters: string[]): Modifier {
  return orMisuse("collect", () => {
    if (parameters.length === 0)
      throw new CellflowError('it needs the name of a parameter, as in collect("rows").');
    for (const name of parameters) expectName(name, "each parameter");
    return {
      name: "collect",
      stage: "create",
      apply(node) {
        const known = node.dependencies.map(({ parameter }) => parameter);
        const unknown = parameters.find((name) => !known.includes(name));
        if (unknown !== undefined) throw unknownName("the function has no parameter", unknown, known);
        const dependencies = node.dependencies.map((each) =>
          parameters.includes(each.parameter) ? { ...each, collects: true } : each,
        );
        return { ...node, dependencies };
      },
    };
  });
}
