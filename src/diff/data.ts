// Differences in plain data, by path.
import { isDeepStrictEqual } from "node:util";
import { isDataFrame, isExpr, isLazyFrame, isSeries } from "../polars/kinds.js";
import { brief } from "../render/text.js";

export interface Change {
  /** Such as `.limits[2]`. Empty for the value itself. */
  readonly path: string;
  /** Missing if it was added. */
  readonly before?: string;
  /** Missing if it was removed. */
  readonly after?: string;
  /** Said instead, when two short texts would not show the change. */
  readonly summary?: string;
}

export interface DataDiff {
  readonly kind: "data";
  readonly same: boolean;
  /** The first few of `count`. */
  readonly changes: readonly Change[];
  readonly count: number;
}

/** Says how two tables differ, or nothing if they do not. */
export type TableComparer = (before: unknown, after: unknown) => string | undefined;

const MOST_CHANGES = 20;
const DEEPEST = 100;
const ABSENT = Symbol("absent");

const isTable = (value: unknown) => isDataFrame(value) || isSeries(value) || isLazyFrame(value);
const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
const tagOf = (value: unknown) => Object.prototype.toString.call(value);

export function describe(value: unknown): string {
  if (isDataFrame(value)) return "a DataFrame";
  if (isSeries(value)) return "a Series";
  return isLazyFrame(value) ? "a LazyFrame" : brief(value, 80);
}

/** An object's parts by the step that leads to each, or nothing if it is compared as a whole. */
function partsOf(value: unknown): Map<unknown, unknown> | undefined {
  if (value instanceof Map) return value as Map<unknown, unknown>;
  const hasFields = tagOf(value) === "[object Object]" && !isTable(value) && !isExpr(value);
  return hasFields ? new Map(Object.entries(value as object)) : undefined;
}

export function diffData(before: unknown, after: unknown, compareTables: TableComparer): DataDiff {
  const changes: Change[] = [];
  let count = 0;
  const report = (path: () => string, old: unknown, current: unknown, summary?: string) => {
    if (count++ >= MOST_CHANGES) return;
    const [was, is] = [old, current].map((value) => (value === ABSENT ? undefined : describe(value)));
    const change = summary === undefined ? { before: was, after: is } : { summary };
    changes.push({
      path: path(),
      ...change,
      ...(summary === undefined && was === is && firstDifference(old, current)),
    });
  };
  const ancestors = new Set<unknown>();

  const compareLists = (old: ArrayLike<unknown>, current: ArrayLike<unknown>, path: () => string) => {
    // Setting a common end aside keeps one insertion from changing every later item.
    let [oldEnd, newEnd] = [old.length, current.length];
    while (oldEnd !== newEnd && oldEnd > 0 && newEnd > 0 && isEqual(old[oldEnd - 1], current[newEnd - 1])) {
      oldEnd--;
      newEnd--;
    }
    if (isShuffle(old, current)) return report(path, old, current, "the same items in another order");
    for (let [from, to] = [0, 0]; from < oldEnd || to < newEnd;) {
      const [oldIndex, newIndex] = [from, to];
      const surplus = oldEnd - from - (newEnd - to);
      const isPaired = from < oldEnd && to < newEnd && (surplus === 0 || isEqual(old[from], current[to]));
      if (isPaired) compare(old[from++], current[to++], () => `${path()}[${newIndex}]`);
      else if (surplus > 0) report(() => `${path()}[${oldIndex}]`, old[from++], ABSENT);
      else report(() => `${path()}[${newIndex}]`, ABSENT, current[to++]);
    }
  };

  const compare = (old: unknown, current: unknown, path: () => string): void => {
    if (Object.is(old, current) || ancestors.has(old)) return;
    if (isTable(old) && isTable(current)) {
      const summary = compareTables(old, current);
      return summary === undefined ? undefined : report(path, old, current, summary);
    }
    if (old instanceof Set && current instanceof Set) {
      if (isDeepStrictEqual(old, current)) return;
      for (const member of old) if (!current.has(member)) report(path, member, ABSENT);
      for (const member of current) if (!old.has(member)) report(path, ABSENT, member);
      return;
    }
    const isAlike = tagOf(old) === tagOf(current) && ancestors.size < DEEPEST;
    const [oldParts, newParts] = isAlike ? [partsOf(old), partsOf(current)] : [];
    ancestors.add(old);
    if (isAlike && isList(old) && isList(current)) compareLists(old, current, path);
    else if (oldParts && newParts) {
      for (const key of new Set([...newParts.keys(), ...oldParts.keys()])) {
        const step = () => path() + stepTo(key, old instanceof Map);
        const [from, to] = [oldParts, newParts].map((parts) => (parts.has(key) ? parts.get(key) : ABSENT));
        if (from === ABSENT || to === ABSENT) report(step, from, to);
        else compare(from, to, step);
      }
    } else if (!isEqual(old, current)) report(path, old, current);
    ancestors.delete(old);
  };

  compare(before, after, () => "");
  return { kind: "data", same: count === 0, changes, count };
}

function isEqual(a: unknown, b: unknown): boolean {
  if (typeof a === "function" || isExpr(a)) return tagOf(a) === tagOf(b) && String(a) === String(b);
  // Deep equality cannot see inside a frame.
  return isTable(a) || isTable(b) ? a === b : isDeepStrictEqual(a, b);
}

function isShuffle(before: ArrayLike<unknown>, after: ArrayLike<unknown>): boolean {
  if (before.length !== after.length) return false;
  const surplus = new Map<unknown, number>();
  for (let index = 0; index < before.length; index++) {
    if (Object.is(before[index], after[index])) continue;
    if (typeof before[index] === "object" && before[index] !== null) return false;
    surplus.set(before[index], (surplus.get(before[index]) ?? 0) + 1);
    surplus.set(after[index], (surplus.get(after[index]) ?? 0) - 1);
  }
  return surplus.size > 1 && [...surplus.values()].every((count) => count === 0);
}

/** Two long texts with a common start are shown from their first difference. */
function firstDifference(before: unknown, after: unknown): Pick<Change, "before" | "after"> | undefined {
  if (typeof before !== "string" || typeof after !== "string") return undefined;
  let index = 0;
  while (before[index] === after[index]) index++;
  const from = (text: string) => brief(`…${text.slice(Math.max(0, index - 20))}`, 80);
  return { before: from(before), after: from(after) };
}

function stepTo(key: unknown, inMap: boolean): string {
  if (inMap) return `.get(${brief(key)})`;
  return /^[A-Za-z_$][\w$]*$/.test(String(key)) ? `.${String(key)}` : `[${JSON.stringify(key)}]`;
}
