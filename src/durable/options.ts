import { CellflowError } from "../base/errors.js";
import { describe } from "../graph/protocol/arguments.js";

export const DEFAULT_RUNS_DIRECTORY = ".cellflow/runs";
export const DURABLE_OPTIONS = ["runId", "retries", "runsDirectory"];

export interface DurableOptions {
  /** Checkpoints each finished node under this name. A later run with the same name resumes from them. */
  readonly runId?: string;
  /** How often a node that throws is run again, after a pause that doubles each time. */
  readonly retries?: number;
  /** The folder that holds a folder per run id. The default is `.cellflow/runs`. */
  readonly runsDirectory?: string;
}

export function checkDurableOptions({ runId, retries, runsDirectory }: DurableOptions): void {
  if (
    runId !== undefined &&
    !(typeof runId === "string" && /^[\p{L}\p{N}_][\p{L}\p{N}_.:+=@-]{0,99}$/u.test(runId))
  ) {
    throw new CellflowError(
      `A run id names a folder, so it is up to 100 letters, digits, dots and dashes, as in "nightly-2026-03-01", not ${describe(runId)}.`,
    );
  }
  if (retries !== undefined && !(Number.isInteger(retries) && retries >= 0))
    throw new CellflowError(`The number of retries is a whole number from 0 up, not ${describe(retries)}.`);
  if (runsDirectory !== undefined && (typeof runsDirectory !== "string" || runId === undefined))
    throw new CellflowError("The folder of runs is a path, and goes with a run id.");
}
