// The columns of the frames that are at hand. Declared types do not know them, but values do. Nothing here runs a node.
import type { DataType } from "nodejs-polars";
import type { Flow, FlowView } from "../../magics/index.js";
import { isDataFrame } from "../../src/polars/kinds.js";
import { cloneFrame } from "../../src/polars/native.js";
import { freshValue } from "../../src/runtime/cache/status.js";
import { makerOf } from "./node-origin.js";
import type { Schema } from "./protocol.js";

/** A wider frame's type would slow every check that it is part of. */
const MOST_COLUMNS = 1000;

const schemas = new WeakMap<object, Schema | undefined>();

function schemaOf(value: unknown): Schema | undefined {
  if (!isDataFrame(value)) return undefined;
  const frame = cloneFrame(value);
  if (frame.width > MOST_COLUMNS) return undefined;
  return new Map(frame.getColumns().map(({ name, dtype }) => [name, (dtype as DataType).variant]));
}

export class Schemas {
  readonly #ofNodes = new Map<string, Schema | undefined>();

  constructor(
    private readonly view: FlowView,
    private readonly flow: Flow,
  ) {}

  /** Only while its remembered value is up to date. */
  ofNode(name: string): Schema | undefined {
    if (!this.#ofNodes.has(name)) this.#ofNodes.set(name, this.#lookUp(name));
    return this.#ofNodes.get(name);
  }

  ofVariable(name: string): Schema | undefined {
    const { evaluator } = this.view;
    return evaluator.scope.variables.has(name) ? schemaOf(evaluator.peek(name)) : undefined;
  }

  #lookUp(name: string): Schema | undefined {
    const { view, flow } = this;
    const maker = makerOf(flow.graph, name);
    if (!maker || maker.fanOut || !view.memory.hasRun(maker.identity)) return undefined;
    // Most nodes are no frames, and this is far quicker to tell than whether a value is up to date.
    const entries = [...view.memory.recordOf(maker.identity).entries.values()];
    if (!entries.some(({ loadedValue }) => isDataFrame(loadedValue))) return undefined;
    const value = freshValue(flow.graph, view.prepare(flow, [name]), view.memory, name);
    if (!isDataFrame(value)) return undefined;
    if (!schemas.has(value)) schemas.set(value, schemaOf(value));
    return schemas.get(value);
  }
}
