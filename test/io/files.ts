import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import { afterAll, afterEach, beforeEach, vi } from "vitest";
import { polars } from "../../src/polars/load.js";

/** A folder for one test file, and the warnings of each of its tests. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "cellflow-io-"));
  const warnings: string[] = [];
  let count = 0;
  beforeEach(() => {
    warnings.length = 0;
    vi.spyOn(console, "warn").mockImplementation((text: string) => void warnings.push(text));
  });
  afterEach(() => void vi.restoreAllMocks());
  afterAll(() => rmSync(folder, { recursive: true }));
  const pathOf = (name: string) => join(folder, String(count++), name);
  const file = (contents: string | Buffer, name = "data.csv") => {
    const path = pathOf(name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
    return path;
  };
  return { pathOf, file, warnings };
}

/** Each column as its type followed by its values, which are text so that they are exact. */
export function exactly(frame: DataFrame): Record<string, unknown[]> {
  return Object.fromEntries(
    frame.getColumns().map((column) => {
      const { variant } = column.dtype;
      return [
        column.name,
        [variant, ...(/List|Struct/.test(variant) ? column : column.cast(polars().Utf8)).toArray()],
      ];
    }),
  );
}
