// Reads the simple part of TypeScript's type syntax from an annotation's text. What it cannot read, it lets pass.
import { getOrInsert } from "../base/collections.js";
import { isDataFrame, isExpr, isLazyFrame, isSeries } from "../polars/kinds.js";

const POLARS_TESTS = { Series: isSeries, DataFrame: isDataFrame, LazyDataFrame: isLazyFrame, Expr: isExpr };
type PolarsKind = keyof typeof POLARS_TESTS;

type Member =
  | { readonly kind: "unknown" }
  | { readonly kind: "primitive"; readonly name: string }
  | { readonly kind: "literal"; readonly value: string | number | boolean }
  | { readonly kind: "array"; readonly items: Union }
  /** Without `pl.` in front, the name may be a type of the user's own. */
  | { readonly kind: "polars"; readonly name: PolarsKind; readonly certain: boolean };

type Union = readonly Member[];

const UNKNOWN: Member = { kind: "unknown" };
const parsed = new Map<string, Union>();

/** Whether `value` is of the annotated type. */
export function acceptsValue(type: string, value: unknown): boolean {
  return holds(parse(type), value);
}

/** Whether every value of the type `actual` is also one of the type `expected`. */
export function acceptsType(expected: string, actual: string): boolean {
  return expected === actual || covers(parse(expected), parse(actual));
}

/** Whether some value is of both types. */
export function typesOverlap(one: string, other: string): boolean {
  return one === other || overlap(parse(one), parse(other));
}

function holds(union: Union, value: unknown): boolean {
  return union.some((member) => {
    switch (member.kind) {
      case "unknown":
        return true;
      case "primitive":
        return (value === null ? "null" : typeof value) === member.name;
      case "literal":
        return value === member.value;
      case "array":
        return Array.isArray(value) && value.every((item) => holds(member.items, item));
      case "polars":
        if (POLARS_TESTS[member.name](value)) return true;
        return (
          !member.certain && typeof value === "object" && !Object.values(POLARS_TESTS).some((is) => is(value))
        );
    }
  });
}

function covers(expected: Union, actual: Union): boolean {
  return actual.every((given) => expected.some((wanted) => fits(wanted, given, covers)));
}

function overlap(one: Union, other: Union): boolean {
  return one.some((a) => other.some((b) => fits(a, b, overlap) || fits(b, a, overlap)));
}

function fits(wanted: Member, given: Member, itemsFit: (wanted: Union, given: Union) => boolean): boolean {
  if (wanted.kind === "unknown" || given.kind === "unknown") return true;
  switch (wanted.kind) {
    case "primitive":
      if (given.kind === "literal") return typeof given.value === wanted.name;
      return given.kind === "primitive" && given.name === wanted.name;
    case "literal":
      return given.kind === "literal" && given.value === wanted.value;
    case "array":
      if (given.kind === "polars") return !given.certain;
      return given.kind === "array" && itemsFit(wanted.items, given.items);
    case "polars":
      if (given.kind === "array") return !wanted.certain;
      return given.kind === "polars" && given.name === wanted.name;
  }
}

const parse = (type: string): Union => getOrInsert(parsed, type, () => parseUnion(type));

function parseUnion(text: string): Union {
  // Functions, conditional types, templates and comments bend the rules by which the rest is split.
  if (/=>|\bextends\b|`|\/[/*]/.test(text.replace(/"[^"]*"|'[^']*'/g, ""))) return [UNKNOWN];
  return splitUnion(text).flatMap(parseMember);
}

function splitUnion(text: string): string[] {
  const members: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[|()<>[\]{}]/g)) {
    if ("(<[{".includes(token)) depth++;
    else if (")>]}".includes(token)) depth--;
    else if (token === "|" && depth === 0) {
      members.push(text.slice(start, index));
      start = index + 1;
    }
    // As in `Array<A> & Array<B>`, where the first bracket does not close at the end.
    if (depth < 0) return ["unknown"];
  }
  return [...members, text.slice(start)].map((member) => member.trim()).filter(Boolean);
}

function parseMember(text: string): Union {
  if (/^(number|string|bigint|symbol|null|undefined)$/.test(text)) return [{ kind: "primitive", name: text }];
  if (text === "boolean") return [true, false].map((value) => ({ kind: "literal", value }));
  if (text === "true" || text === "false") return [{ kind: "literal", value: text === "true" }];
  if (/^-?\d+(\.\d+)?$/.test(text)) return [{ kind: "literal", value: Number(text) }];
  if (/^("[^"\\]*"|'[^'\\]*')$/.test(text)) return [{ kind: "literal", value: text.slice(1, -1) }];
  if (/&|^(keyof|typeof)\b/.test(text)) return [UNKNOWN];

  const items = /^(?:readonly\s+)?(.+)\[\s*\]$/s.exec(text) ?? /^(?:Readonly)?Array<(.+)>$/s.exec(text);
  if (items?.[1]) return [{ kind: "array", items: parseUnion(items[1]) }];
  if (text.startsWith("(") && text.endsWith(")")) return parseUnion(text.slice(1, -1));

  const polars = /^(pl\.)?(Series|DataFrame|LazyDataFrame|Expr)(<.*>)?$/s.exec(text);
  if (!polars) return [UNKNOWN];
  return [{ kind: "polars", name: polars[2] as PolarsKind, certain: polars[1] !== undefined }];
}
