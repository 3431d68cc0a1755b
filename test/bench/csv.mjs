// read.csv on clean files of a million rows, against polars' own reader.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const SCRIPT = fileURLToPath(new URL("harness/csv-file.mjs", import.meta.url));

/** A process for each: on a heap that another file's frames have shaped, reads spend up to 15 ms on page faults. */
function rowFor(kind) {
  const options = { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  return JSON.parse(execFileSync(process.execPath, ["--expose-gc", SCRIPT, kind], options));
}

export default () => ["plain", "dates", "timestamps", "quoted"].map(rowFor);
