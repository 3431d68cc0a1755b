import { inspect, types } from "node:util";
import { CellflowError } from "../../src/base/errors.js";
import { isDataFrame, isExpr, isLazyFrame, isSeries } from "../../src/polars/kinds.js";

/**
 * JSON for any value that a node may give. A frame is a list of rows, a bigint keeps its digits, and NaN and
 * the infinities, which JSON lacks, are text. In a frame they are null, as polars writes them.
 */
export function toJson(root: unknown): string {
  const open = new Set<unknown>();
  const write = (value: unknown, path: string, indent: string): string => {
    if (typeof value === "bigint") return String(value);
    if (typeof value === "number" && !Number.isFinite(value)) return `"${value}"`;
    if (isLazyFrame(value)) return write(value.collectSync(), path, indent);
    const block = (brackets: string, items: readonly string[]) =>
      items.length === 0
        ? brackets
        : `${brackets[0]}\n${indent}  ${items.join(`,\n${indent}  `)}\n${indent}${brackets[1]}`;
    if (isDataFrame(value) || isSeries(value)) {
      // Polars writes the rows, since its dates and 64-bit integers do not survive the way into JavaScript.
      const frame = isSeries(value) ? value.alias("v").toFrame() : value;
      const rows = frame.writeJSON({ format: "lines" }).toString().split("\n").filter(Boolean);
      return block("[]", isSeries(value) ? rows.map((row) => row.slice('{"v":'.length, -1)) : rows);
    }
    if (isExpr(value)) return JSON.stringify(String(value));
    if (typeof value === "function" || typeof value === "symbol") return JSON.stringify(inspect(value));
    if (typeof value !== "object" || value === null) return JSON.stringify(value ?? null);
    if (open.has(value)) throw new CellflowError(`JSON cannot hold ${path}, which contains itself.`);

    open.add(value);
    const inner = (key: unknown, member: unknown) =>
      write(member, path ? `${path}.${String(key)}` : String(key), `${indent}  `);
    const plain = plainForm(value);
    const text =
      plain !== value
        ? write(plain, path, indent)
        : Array.isArray(value)
          ? block(
              "[]",
              Array.from(value, (item, index) => inner(index, item)),
            )
          : block(
              "{}",
              Object.entries(value).map(([key, each]) => `${JSON.stringify(key)}: ${inner(key, each)}`),
            );
    open.delete(value);
    return text;
  };
  return write(root, "", "");
}

function plainForm(value: object): unknown {
  if (types.isMap(value)) {
    const hasNames = [...value.keys()].every((key) => typeof key === "string");
    return hasNames ? Object.fromEntries(value as Map<string, unknown>) : [...value];
  }
  if (types.isSet(value) || types.isTypedArray(value)) return [...value];
  if (types.isRegExp(value)) return String(value);
  if (types.isNativeError(value)) return { name: value.name, message: value.message };
  return "toJSON" in value && typeof value.toJSON === "function" ? value.toJSON() : value;
}
