import type { DurableOptions } from "../durable/options.js";

export interface ExecuteOptions<Values = Record<string, unknown>> extends DurableOptions {
  /** Values for the parameters that no node fills. */
  readonly inputs?: Readonly<Record<string, unknown>>;
  /** Values that stand in for nodes, which then do not run. */
  readonly overrides?: Readonly<Partial<Values> & Record<string, unknown>>;
  readonly signal?: AbortSignal;
}
