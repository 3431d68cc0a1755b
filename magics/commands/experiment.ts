// What %sweep and %ablate have in common.
import type { DataFrame } from "nodejs-polars";
import { CellflowError, messageOf } from "../../src/base/errors.js";
import { checkInputs } from "../../src/driver/type-checks.js";
import { columnsOf, experimentTable } from "../../src/experiments/table.js";
import { runVariants, type PreparedVariant, type Row, type Variant } from "../../src/experiments/variants.js";
import { brief } from "../../src/render/text.js";
import { toBundle } from "../../src/render/value.js";
import { execute } from "../../src/runtime/execute.js";
import type { Flow } from "../flow/flow.js";
import { ProgressBar } from "../session/run-hooks.js";
import type { Run } from "../session/run.js";
import type { FlowView } from "../session/view.js";
import type { Flag } from "../syntax/magic-spec.js";
import { isIdentifier } from "../syntax/words.js";
import type { Call, Magic } from "./magic.js";

const PROGRESS_DELAY_MS = 500;

export const KEEP_FLAG: Readonly<Record<string, Flag>> = {
  as: { value: "NAME", help: "keep the table, a frame, in this variable" },
};

/** The parts of a magic that has `KEEP_FLAG`. */
export const KEEPING: Pick<Magic, "isReadOnly" | "footprint"> = {
  isReadOnly: ({ flags }) => !flags.has("as"),
  footprint: ({ flags }) => ({ variables: flags.get("as") }),
};

export function preparedIn(view: FlowView, flow: Flow, outputs: readonly string[]): PreparedVariant {
  view.use({ nodes: outputs }, flow);
  return { graph: flow.graph, request: view.prepare(flow, outputs, { isWhatIf: true }) };
}

const describeKeys = ({ keys }: Pick<Row, "keys">) =>
  Object.entries(keys)
    .map(([key, value]) => `${key}=${brief(value)}`)
    .join(" ");

/** The same variant, whose nodes `%profile` shows with its keys. */
const labelled = ({ keys, prepare }: Variant, { session }: FlowView): Variant => ({
  keys,
  prepare() {
    const { graph, request } = prepare();
    const label = describeKeys({ keys });
    const hooks = [...(request.hooks ?? []), { afterNode: () => session.timeline.labelLatest(label) }];
    return { graph, request: { ...request, hooks } };
  },
});

/** Shows the table, or on an interrupt as much of it as there is. */
export async function showExperiment(
  { flags }: Call,
  { view, out, signal }: Run,
  variants: readonly Variant[],
  finish = (rows: readonly Row[]) => rows,
): Promise<{ table: DataFrame; rows: readonly Row[] }> {
  const [name] = flags.get("as") ?? [];
  if (name !== undefined && !isIdentifier(name))
    throw new CellflowError(`"${name}" cannot be a variable's name.`);
  const show = (rows: readonly Row[]) => {
    const table = experimentTable(finish(rows));
    out.display(toBundle(table));
    if (name !== undefined) view.declare(name, table);
    return table;
  };
  let done: readonly Row[] = [];
  const interrupted = () => {
    if (done.length === 0) return;
    show(done);
    out.warn(
      `Interrupted after ${done.length} of ${variants.length}. Their values are kept, so running it again goes on from here.`,
    );
  };
  const bar = new ProgressBar(out.display);
  const startedAt = performance.now();
  const stop = () => (bar.finish(), interrupted());
  signal?.addEventListener("abort", stop);
  const rows = await runVariants(
    variants.map((variant) => labelled(variant, view)),
    {
      signal,
      isParallel: view.session.adapter !== undefined,
      run: ({ graph, request }) => (checkInputs(graph, request), execute(graph, request)),
      onProgress(rows) {
        done = rows;
        if (performance.now() - startedAt > PROGRESS_DELAY_MS)
          bar.draw({ done: rows.length, total: variants.length, label: describeKeys(rows.at(-1)!) });
      },
    },
  ).finally(() => {
    signal?.removeEventListener("abort", stop);
    bar.finish();
  });
  const table = show(rows);
  const failures = rows.flatMap((row) =>
    row.failure ? `${describeKeys(row)}: ${messageOf(row.failure.error)}` : [],
  );
  if (failures.length > 0)
    out.warn(
      [
        ...failures.slice(0, 10),
        ...(failures.length > 10 ? [`and ${failures.length - 10} more failed`] : []),
      ].join("\n"),
    );
  return { table, rows };
}

/** The columns that hold one number for each variant. */
export function numberColumns(rows: readonly Row[]): string[] {
  const keys = Object.keys(rows[0]?.keys ?? {});
  const columns = rows.flatMap(({ values, failure }) =>
    failure ? [] : Object.entries(columnsOf(values, keys)),
  );
  const others = new Set(
    columns.flatMap(([name, value]) => (typeof value === "number" || value === null ? [] : name)),
  );
  return [...new Set(columns.map(([name]) => name))].filter(
    (name) => !others.has(name) && !keys.includes(name),
  );
}
