// Works out which row became which. Frames have no row ids, so the columns that kept their values stand in.
import type { Series } from "nodejs-polars";
import { polars } from "../polars/load.js";
import { dtypeOf, kindOf, sampleRows } from "../render/columns.js";
import type { Pair } from "./cells.js";

export interface Alignment {
  /** The columns by which rows were matched. */
  readonly keys: readonly string[];
  /** Row `before[i]` became row `after[i]`, in the order of `after`. */
  readonly before: Int32Array;
  readonly after: Int32Array;
  readonly removed: Int32Array;
  readonly added: Int32Array;
  readonly reordered: boolean;
}

type Pairs = ReadonlyMap<string, Pair>;

const SAMPLE = 500;
const MOST_KEYS = 16;

/** A hash that ignores row order. Only the high bits of each row's hash are summed, so that the sum is exact. */
const checksum = (series: Series) =>
  hashRows([series])
    .cast(polars().Float64)
    .div(2 ** 44)
    .floor()
    .sum();

const isUnique = (series: Series) =>
  kindOf(dtypeOf(series)) !== "nested" && series.nUnique() === series.length;

/** Whether rows may have been reordered, given two tables of one height whose `changed` columns differ. */
export function mayHaveMoved(pairs: Pairs, changed: Pairs): boolean {
  const isShuffled = ([before, after]: Pair) => checksum(before) === checksum(after);
  const isLabel = ([name, [series]]: [string, Pair]) =>
    /(^|_)(id|key)$/i.test(name) || kindOf(dtypeOf(series)) === "text";
  const isAllNew = changed.size > 1 && changed.size === pairs.size && [...changed].some(isLabel);
  if (!isAllNew && ![...changed.values()].some(isShuffled)) return false;
  // Reordering affects every column, so an unchanged column of distinct values rules it out.
  return ![...pairs].some(([name, [series]]) => !changed.has(name) && isUnique(series));
}

function hashRows(columns: readonly Series[]): Series {
  return polars()
    .DataFrame(columns.map((series, index) => series.alias(`key${index}`)))
    .hashRows()
    .alias("hash");
}

const side = (pairs: Pairs, names: readonly string[], index: number) =>
  names.map((name) => pairs.get(name)![index]!);

/** From a sample of the shorter side: the share of its rows found in the other, and how many differ among them. */
function probe(pairs: Pairs, names: readonly string[]): { found: number; distinct: number } {
  const pl = polars();
  const [before, after] = pairs.get(names[0]!)!;
  const shorter = after.length <= before.length ? 1 : 0;
  const rows = sampleRows(Math.min(before.length, after.length), SAMPLE);
  const sample = hashRows(side(pairs, names, shorter).map((series) => series.gather(rows))).toFrame();
  const other = hashRows(side(pairs, names, 1 - shorter)).toFrame();
  const present = other.join(sample, { on: "hash", how: "semi" }).unique();
  const found = sample.join(present, { on: "hash", how: "semi" }).getColumn("hash").length;
  return {
    found: found / rows.length,
    distinct: sample.select(pl.col("hash").nUnique()).toSeries().get(0) / rows.length,
  };
}

function chooseKeys(pairs: Pairs): string[] {
  const all = [...pairs.keys()].slice(0, MOST_KEYS);
  if (all.length === 0) return all;
  const whole = probe(pairs, all);
  if (whole.found === 1) return all;

  const probes = new Map(all.map((name) => [name, probe(pairs, [name])]));
  const best = Math.max(...[...probes.values()].map(({ found }) => found));
  const id = all.find((name) => {
    const { found, distinct } = probes.get(name)!;
    return found > 0 && found >= best / 2 && distinct === 1 && pairs.get(name)!.every(isUnique);
  });
  const kept = all.filter((name) => probes.get(name)!.found === best);
  const candidates = [kept, ...(id === undefined ? [] : [[id]])];
  // A column may have changed to values that it held already, as when it is clipped or its nulls are filled.
  if (kept.length > 1) candidates.push(...kept.map((left) => kept.filter((name) => name !== left)));

  let chosen = { keys: all, found: whole.found };
  for (const keys of candidates) {
    const { found, distinct } = keys.length === all.length ? whole : probe(pairs, keys);
    // Columns that cannot tell rows apart would match anything.
    if (found > chosen.found && distinct >= whole.distinct * 0.9) chosen = { keys, found };
    if (chosen.found === 1) break;
  }
  return chosen.keys;
}

const hashesOf = (columns: readonly Series[]) =>
  new Uint32Array((hashRows(columns).toTypedArray() as unknown as BigUint64Array).buffer);

export function alignRows(pairs: Pairs, heights: readonly [number, number]): Alignment {
  const keys = heights.includes(0) ? [] : chooseKeys(pairs);
  const origins =
    keys.length > 0
      ? matchHashes(hashesOf(side(pairs, keys, 0)), hashesOf(side(pairs, keys, 1)))
      : Int32Array.from({ length: heights[1] }, (_, row) => (row < heights[0] ? row : -1));
  const survives = new Uint8Array(heights[0]);
  let [latest, reordered] = [-1, false];
  for (const origin of origins) {
    if (origin < 0) continue;
    survives[origin] = 1;
    reordered ||= origin < latest;
    latest = origin;
  }
  const after = rowsWhere(heights[1], (row) => origins[row]! >= 0);
  return {
    keys,
    before: after.map((row) => origins[row]!),
    after,
    removed: rowsWhere(heights[0], (row) => survives[row] === 0),
    added: rowsWhere(heights[1], (row) => origins[row]! < 0),
    reordered,
  };
}

function rowsWhere(height: number, holds: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(height);
  let count = 0;
  for (let row = 0; row < height; row++) if (holds(row)) rows[count++] = row;
  return rows.slice(0, count);
}

/**
 * For each row after, the row before with the same hash, or -1. Each is used once. A hash is two 32-bit words.
 * A table of our own, since a join multiplies duplicates and a Map of millions of entries takes seconds.
 */
function matchHashes(before: Uint32Array, after: Uint32Array): Int32Array {
  const [oldHeight, newHeight] = [before.length / 2, after.length / 2];
  const origins = new Int32Array(newHeight);
  const isSame = (old: number, hashes: Uint32Array, row: number) =>
    before[2 * old] === hashes[2 * row] && before[2 * old + 1] === hashes[2 * row + 1];

  // A filter keeps the order, and one pass finds that.
  let matched = 0;
  for (let old = 0; old < oldHeight && matched < newHeight; old++) {
    if (isSame(old, after, matched)) origins[matched++] = old;
  }
  if (matched === newHeight) return origins;

  const mask = 2 ** Math.ceil(Math.log2(oldHeight * 2 + 1)) - 1;
  const owners = new Int32Array(mask + 1).fill(-1);
  const firstUnused = new Int32Array(mask + 1).fill(-1);
  const nextEqual = new Int32Array(oldHeight);
  const slotOf = (hashes: Uint32Array, row: number) => {
    let slot = (Math.imul(hashes[2 * row]!, 0x9e3779b1) ^ hashes[2 * row + 1]!) & mask;
    while (owners[slot]! >= 0 && !isSame(owners[slot]!, hashes, row)) slot = (slot + 1) & mask;
    return slot;
  };
  for (let row = oldHeight - 1; row >= 0; row--) {
    const slot = slotOf(before, row);
    nextEqual[row] = firstUnused[slot]!;
    owners[slot] = firstUnused[slot] = row;
  }
  for (let row = 0; row < newHeight; row++) {
    const slot = slotOf(after, row);
    const origin = (origins[row] = firstUnused[slot]!);
    if (origin >= 0) firstUnused[slot] = nextEqual[origin]!;
  }
  return origins;
}
