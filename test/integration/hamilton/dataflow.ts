type Values = Record<string, unknown>;

/** One dataflow, written for cellflow and for Hamilton. */
export interface Dataflow {
  readonly name: string;
  readonly ts: string;
  readonly python: string;
  /** A module that the dataflow knows as `inner`. */
  readonly innerTs?: string;
  readonly innerPython?: string;
  readonly config?: Values;
  readonly inputs?: Values;
  readonly overrides?: Values;
  /** The default is every node. */
  readonly outputs?: string[];
}
