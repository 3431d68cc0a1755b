// Spells a case in Python. Only names and syntax change.
import { parseExpressionAt, type Expression, type Property } from "acorn";

const NAMES: Record<string, string> = {
  ...{
    div: "truediv",
    trueDiv: "truediv",
    floorDiv: "floordiv",
    rem: "mod",
    neq: "ne",
    gtEq: "ge",
    ltEq: "le",
  },
  ...{
    and: "and_",
    or: "or_",
    not: "not_",
    lst: "list",
    isNaN: "is_nan",
    collectSync: "collect",
    zFill: "zfill",
  },
  ...{ toArray: "to_list", toRecords: "to_dicts", toLowerCase: "to_lowercase", toUpperCase: "to_uppercase" },
  ...{
    strip: "strip_chars",
    lstrip: "strip_chars_start",
    rstrip: "strip_chars_end",
    concatString: "concat_str",
  },
  ...{
    minPeriods: "min_samples",
    groupByRolling: "rolling",
    aggregateFunc: "aggregate_function",
    default_: "default",
  },
  ...{
    Bool: "Boolean",
    Utf8: "String",
    groupBy: "group_by",
    withColumn: "with_columns",
    findIdxByName: "get_column_index",
  },
};
const TAKES_A_DICT = ["DataFrame", "rename", "replace", "replaceStrict", "fromDicts"];

const nameOf = (name: string) =>
  Object.hasOwn(NAMES, name)
    ? NAMES[name]!
    : /^[A-Z]/.test(name)
      ? name
      : name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function spell(node: Expression): string {
  const all = (nodes: unknown[]) => (nodes as Expression[]).map(spell).join(", ");
  const keyOf = ({ key }: Property) =>
    key.type === "Identifier" ? key.name : String((key as { value: unknown }).value);
  switch (node.type) {
    case "Identifier":
      return node.name;
    case "Literal":
      if (node.value === null || typeof node.value === "boolean")
        return node.value === null ? "None" : node.value ? "True" : "False";
      return node.bigint ?? node.raw!;
    case "UnaryExpression":
      return node.operator + spell(node.argument);
    case "ArrayExpression":
      return `[${all(node.elements)}]`;
    case "ObjectExpression":
      return `{${(node.properties as Property[]).map((each) => `${JSON.stringify(keyOf(each))}: ${spell(each.value as Expression)}`).join(", ")}}`;
    case "MemberExpression":
      return `${spell(node.object as Expression)}.${nameOf((node.property as { name: string }).name)}`;
    case "CallExpression": {
      const callee = spell(node.callee as Expression);
      const takesDict = TAKES_A_DICT.some((name) => callee.endsWith(`.${nameOf(name)}`));
      const args = (node.arguments as Expression[]).map((arg, index) =>
        arg.type !== "ObjectExpression" || (takesDict && index === 0)
          ? spell(arg)
          : (arg.properties as Property[])
              .map((each) => `${nameOf(keyOf(each))}=${spell(each.value as Expression)}`)
              .join(", "),
      );
      return `${callee}(${args.join(", ")})`;
    }
    default:
      throw new Error(`Write the Python of a case with a ${node.type} by hand.`);
  }
}

export const toPython = (code: string): string =>
  spell(parseExpressionAt(code, 0, { ecmaVersion: "latest" }));
