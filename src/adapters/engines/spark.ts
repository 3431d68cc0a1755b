// Spark holds tables. Parquet loaders and savers, and functions marked @rowWise or @perKey, run on its partitions.
// Every other node runs on the driver, with whole columns.
import { existsSync, readdirSync, statSync } from "node:fs";
import type { DataFrame, Series } from "nodejs-polars";
import { CellflowError, didYouMean } from "../../base/errors.js";
import type { GraphAdapter, RunContext } from "../../runtime/adapter.js";
import type { FlowNode } from "../../graph/node.js";
import { absolutePath, InputFile, type FilePath } from "../../io/file.js";
import { describeFile } from "../../io/formats.js";
import { fileOptions } from "../../io/modifiers.js";
import { fileStamp } from "../../tracking/file-reads.js";
import { localLayout, locateKeys, partitionings, type Partitioning } from "../../modifiers/partitions.js";
import { isDataFrame, isSeries } from "../../polars/kinds.js";
import { polars } from "../../polars/load.js";
import { heightOf } from "../../polars/native.js";
import { Bridge } from "../bridge.js";
import type { Engine, StartEngine } from "../engine.js";
import { bundleFor, fetched, outcomeOf, prepareTask, runOnDriver, watchTask } from "../shipping.js";
import type { Report } from "../task.js";
import { HeldValue, sendBundle } from "./cluster.js";

type Kind = "series" | "frame";

interface Facts {
  readonly rows: number;
  readonly columns: readonly string[];
}

/** Spark reads these itself, so they are no paths of this machine. */
const IS_URL = /^(?!file:)[a-z][a-z\d+]+:\/\//i;

class SparkTable extends HeldValue {
  constructor(
    engine: SparkEngine,
    id: number,
    readonly kind: Kind,
    readonly facts: Facts,
    /** A loader returns a pair: this is the metadata beside the table. */
    readonly report?: unknown,
  ) {
    super(engine.bridge, engine.owner, id, facts.rows * facts.columns.length * 8);
  }

  async fetch(): Promise<unknown> {
    const { blobs } = await this.bridge.request({ op: "fetch", value: this.id });
    const frame = polars().readIPC(blobs[0]!);
    return this.report ? [frame, this.report] : this.kind === "series" ? frame.getColumns()[0] : frame;
  }
}

const isTable = (value: unknown) => value instanceof SparkTable || isSeries(value) || isDataFrame(value);

const layoutOf = (value: unknown) =>
  value instanceof SparkTable
    ? value.kind === "series"
      ? "series"
      : value.facts.columns
    : localLayout(value);

const hasRows = (value: unknown): boolean =>
  value instanceof SparkTable
    ? value.facts.rows > 0
    : isSeries(value)
      ? value.length > 0
      : isDataFrame(value) && heightOf(value) > 0;

class SparkEngine implements Engine {
  readonly description: string;

  constructor(
    readonly bridge: Bridge,
    readonly owner: GraphAdapter,
  ) {
    this.description = bridge.description;
  }

  get isRunning(): boolean {
    return this.bridge.isRunning;
  }

  close(): Promise<void> {
    return this.bridge.close();
  }

  async runNode(node: FlowNode, args: unknown[], context: RunContext): Promise<unknown> {
    const partitioning = partitionings.get(node.run);
    const inSpark =
      partitioning && args.some(isTable)
        ? await this.apply(node, partitioning, args, context)
        : await this.runSupportNode(node, args, context);
    if (inSpark === undefined) return runOnDriver(node, args, context);
    return context.storesValues ? fetched(inSpark) : inSpark;
  }

  /** Runs in Spark the support nodes that modifiers generate to move tables. Undefined for any other node. */
  private async runSupportNode(node: FlowNode, args: unknown[], context: RunContext): Promise<unknown> {
    const [job, ...details] = node.madeFrom;
    const [first, ...others] = args;
    const options = fileOptions.get(node.run)?.(args);
    if (job === "loadFrom.parquet" && options && !options.lazy)
      return this.read(options.path as FilePath, context);
    if (job === "saveTo.parquet" && options?.data instanceof SparkTable && options.data.kind === "frame")
      return this.write(options.data, options.path as FilePath, context);
    if (!(first instanceof SparkTable) || first.kind !== "frame") return undefined;

    const { columns } = first.facts;
    if (job === "the loaded data")
      return this.table("frame", { op: "select", value: first.id, columns }, context);
    if ((job === "extractColumns" || job === "column") && columns.includes(details[0] as string))
      return this.table("series", { op: "select", value: first.id, columns: [details[0]] }, context);
    if (job === "extractColumns" || job === "column") {
      const name = String(details[0]);
      throw new CellflowError(`No such column: "${name}".${didYouMean(name, columns)}`);
    }
    const areColumns = others.every(
      (each) => isSeries(each) || (each instanceof SparkTable && each.kind === "series"),
    );
    if (job !== "append" || !areColumns || !hasRows(first)) return undefined;
    const added = await Promise.all(others.map((each) => this.inSpark(each, context)));
    const request = { op: "append", value: first.id, names: details, added: added.map(({ id }) => id) };
    return this.table("frame", request, context).finally(() => added);
  }

  private async table(
    kind: Kind,
    request: { op: string } & Record<string, unknown>,
    { signal }: RunContext,
    { blobs, report }: { blobs?: Uint8Array[]; report?: unknown } = {},
  ): Promise<SparkTable> {
    const id = this.bridge.nextId();
    const { rows, columns } = await this.bridge.request<Facts>({ ...request, id }, blobs, signal);
    return new SparkTable(this, id, kind, { rows, columns }, report);
  }

  private async inSpark(value: unknown, context: RunContext): Promise<SparkTable> {
    if (value instanceof SparkTable) return value;
    const frame = isSeries(value) ? (value as Series).toFrame() : (value as DataFrame);
    return this.table(isSeries(value) ? "series" : "frame", { op: "upload" }, context, {
      blobs: [frame.writeIPC()],
    });
  }

  private read(given: FilePath, context: RunContext): Promise<SparkTable> {
    const { path, report } = locate(given);
    if (!IS_URL.test(path)) context.fileReads?.set(path, fileStamp(path));
    if (!IS_URL.test(path) && !/[*?[]/.test(path) && !existsSync(path)) new InputFile(given).requireFile();
    return this.table("frame", { op: "read", path }, context, { report: report() });
  }

  private async write(table: SparkTable, given: FilePath, context: RunContext): Promise<unknown> {
    const { path, report } = locate(given);
    // To overwrite, Spark empties the folder, whatever is in it.
    if (holdsOtherFiles(path))
      throw new CellflowError(
        `${path} is a folder that Spark did not write, and saving would empty it. Choose another path.`,
      );
    await this.bridge.request(
      { op: "write", value: table.id, path, isLocal: !IS_URL.test(path) },
      [],
      context.signal,
    );
    if (!IS_URL.test(path)) context.fileReads?.set(path, fileStamp(path));
    return report();
  }

  private async apply(node: FlowNode, partitioning: Partitioning, given: unknown[], context: RunContext) {
    const keys = locateKeys(partitioning, given, layoutOf);
    const args = given.map((each, index) =>
      index < partitioning.own || keys.some(({ position }) => position === index) ? each : undefined,
    );
    // With no rows there are no partitions, and nothing to learn the result's type from.
    const bundle = args.filter(isTable).every(hasRows) && (await bundleFor(node, context));
    if (!bundle) return undefined;
    const tables = await Promise.all(
      args.map((each) => (isTable(each) ? this.inSpark(each, context) : undefined)),
    );
    const { task, blobs } = await prepareTask(
      node,
      args.map((each) => (isTable(each) ? undefined : each)),
      bundle,
    );
    const request = {
      op: "apply",
      id: this.bridge.nextId(),
      task: { ...task, givesArrow: true },
      tables: tables.map((table) => table && { value: table.id, kind: table.kind }),
      keys,
    };
    sendBundle(this.bridge, bundle);
    const {
      report,
      rows,
      columns,
      blobs: [error],
    } = await watchTask(task, context, () =>
      this.bridge.request<Facts & { report: Report }>(request, blobs as Uint8Array[], context.signal),
    ).finally(() => tables);
    if (report.gives === "series" || report.gives === "frame")
      return new SparkTable(this, request.id, report.gives, { rows, columns });
    return outcomeOf(report.gives, error!);
  }
}

const holdsOtherFiles = (path: string): boolean =>
  !!statSync(path, { throwIfNoEntry: false })?.isDirectory() &&
  readdirSync(path).some((name) => !/^(\.?part-|\.?_SUCCESS|_temporary$)/.test(name));

function locate(given: FilePath): { path: string; report: () => unknown } {
  if (!IS_URL.test(String(given)))
    return { path: absolutePath(given), report: () => describeFile("parquet", given) };
  const path = String(given);
  return { path, report: () => ({ fileMetadata: { path, format: "parquet", size: undefined } }) };
}

export const startSpark: StartEngine = async (options, owner, signal) =>
  new SparkEngine(await Bridge.start("spark", options, signal), owner);
