import { CellflowError } from "../../src/base/errors.js";
import { defaultLoader } from "../../src/compiler/loader.js";
import { describeError } from "../../src/compiler/traceback.js";
import { toBundle } from "../../src/render/value.js";
import { Notebook } from "../notebook.js";
import { Evaluator } from "../scope/evaluator.js";
import { createDisplay } from "../session/display.js";
import { TslabOutputs, type Tslab } from "./outputs.js";

/** Only the copy of tslab that runs the kernel can display, and the `require` that it gives its cells finds it. */
function runningTslab(): Tslab {
  const kernel = Reflect.get(globalThis, "__tslab__") as { require(id: string): Tslab } | undefined;
  if (kernel) return kernel.require("tslab");
  throw new CellflowError(
    'cellflow/tslab works only inside the tslab kernel. In cellflow\'s own, write magics directly; elsewhere, import "cellflow".',
  );
}

/** tslab prints an error's stack, so that is where the traceback goes. */
function printable(error: unknown): Error {
  const { name, message, traceback } = describeError(error);
  return Object.defineProperties(new Error(message), {
    name: { value: name },
    stack: { value: traceback.join("\n") },
  });
}

export class TslabHost {
  readonly #outputs: TslabOutputs;
  readonly #notebook: Notebook;
  #count = 0;
  #last: Promise<unknown> = Promise.resolve();

  constructor() {
    const tslab = runningTslab();
    const { display } = (this.#outputs = new TslabOutputs(tslab));
    const evaluator = new Evaluator({ directory: process.cwd(), loader: defaultLoader });
    const forCells = createDisplay({ display });
    evaluator.provide("display", () => forCells);
    evaluator.provideModule("tslab", () => tslab);
    this.#notebook = new Notebook({ evaluator, display });
  }

  run(code: string, variables: Readonly<Record<string, unknown>>): Promise<void> {
    return this.#inTurn(async (signal) => {
      if (typeof code !== "string")
        throw new CellflowError("cell takes the text of a cell: cell(`%show total`).");
      for (const [name, value] of Object.entries(variables)) this.#notebook.view.declare(name, value);
      const result = await this.#notebook.run({ code, label: `cell ${++this.#count}`, signal });
      if (result?.value !== undefined) this.#outputs.display(toBundle(result.value));
    });
  }

  evaluate(expression: string): Promise<unknown> {
    return this.#inTurn(async (signal) => {
      const result = await this.#notebook.run({ code: `(${expression}\n)`, label: "expression", signal });
      return result?.value;
    });
  }

  /** One at a time, also if the caller does not await. An interrupt, which is SIGINT in tslab, ends the turn. */
  #inTurn<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const turn = this.#last.then(async () => {
      const interrupts = new AbortController();
      const { signal } = interrupts;
      const interrupt = () => interrupts.abort(new CellflowError("The cell was interrupted."));
      const interrupted = new Promise<never>((_, reject) => (signal.onabort = () => reject(signal.reason)));
      process.once("SIGINT", interrupt);
      try {
        return await Promise.race([work(signal).finally(() => this.#outputs.drawn), interrupted]);
      } catch (error) {
        throw printable(error);
      } finally {
        process.off("SIGINT", interrupt);
      }
    });
    this.#last = turn.catch(() => {});
    return turn;
  }
}
