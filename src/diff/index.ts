import { diffData } from "./data.js";
import { describeDiff, type Diff } from "./report.js";
import { diffTables } from "./table.js";
import { asTables } from "./tabular.js";

export { diffChart } from "./chart.js";
export { describeDiff, type Diff, diffBundle } from "./report.js";

/** What changed between two values: as tables where both are, and otherwise part by part. */
export function diffValues(before: unknown, after: unknown): Diff {
  const tables = asTables(before, after);
  return tables ? diffTables(...tables) : diffData(before, after, compareNestedTables);
}

function compareNestedTables(before: unknown, after: unknown): string | undefined {
  const tables = asTables(before, after);
  if (!tables) return "changed between a Series and a frame";
  const diff = diffTables(...tables);
  return diff.same ? undefined : describeDiff(diff);
}
