import type { Page } from "../page/page.js";
import type { CellResult, Host } from "../session/host.js";
import type { Run } from "../session/run.js";
import type { Watches } from "../session/watches.js";
import type { Arguments, Footprint, MagicSpec } from "../syntax/magic-spec.js";

export interface Call extends Arguments {
  /** A cell magic's cell, with the magic's own line left blank. */
  readonly body: string;
  /** The magic's line in its cell, from 1. */
  readonly line: number;
}

/** A command takes from this what it needs. */
export interface CommandContext extends Run {
  readonly watches: Watches;
  readonly page: Page;
  readonly insertCell: Host["insertCell"];
  /** Runs text as a part of the cell, magics and all. */
  runCode(code: string): Promise<CellResult | undefined>;
}

export interface Magic extends MagicSpec {
  /** Tells a page which cells to mark before this one has run. By default all, unless it is read-only. */
  footprint?(call: Arguments): Footprint;
  run(call: Call, context: CommandContext): Promise<CellResult | void> | void;
}
