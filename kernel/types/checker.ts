import { clearTimeout, setTimeout } from "node:timers";
import type {
  CellRequest,
  CheckMode,
  Flow,
  FlowView,
  LiveModule,
  ModuleCell,
  TypeChecker,
} from "../../magics/index.js";
import { CellflowError, messageOf } from "../../src/base/errors.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import { noteBundle } from "../../src/render/report.js";
import { Linker, textOf } from "./linker.js";
import { Owners } from "./owners.js";
import type { Findings } from "./protocol.js";
import { describeFindings, reviewOfCode, reviewOfModule, type Review } from "./review.js";
import { Schemas } from "./schemas.js";
import { TypeService } from "./service.js";
import { LONGEST_CHECKED, summarise, withNeeds } from "./source.js";

/** Checking waits for a pause this long, so cells that come fast have the machine to themselves. */
const PAUSE_MS = 200;
/** Reviews that go in one request share the cost of setting up, but a completion has to wait behind them. */
const BATCH = 40;

/** Where one cell's outputs go, also long after it has ended. */
interface Output {
  display(bundle: MimeBundle): void;
}

interface Pending {
  readonly review: Review;
  readonly output: Output | undefined;
  skipsMissingNames?: boolean;
}

class TypeCheckError extends CellflowError {
  override name = "TypeCheckError";
}

/** Checks the types of a notebook's cells: afterwards with a warning, or beforehand if it is strict. */
export class NotebookChecker implements TypeChecker {
  readonly service: TypeService;
  readonly #owners: Owners;
  #mode: CheckMode = "warn";
  readonly #pending: Pending[] = [];
  /** Those of the running cell. */
  #latest: Pending[] = [];
  #timer: NodeJS.Timeout | undefined;
  #working = Promise.resolve();
  #lastTrouble = "";

  constructor(
    private readonly view: FlowView,
    private readonly currentOutput: () => Output | undefined,
  ) {
    this.service = new TypeService(view.evaluator.directory);
    this.#owners = new Owners(view.evaluator.scope);
  }

  get mode(): CheckMode {
    return this.#mode;
  }

  async setMode(mode: CheckMode): Promise<void> {
    this.#mode = mode;
    if (mode !== "off") return this.#catchUp();
    this.#pending.length = 0;
    this.service.stop();
  }

  typeNames(): Iterable<string> {
    return this.#owners.types.keys();
  }

  linker(flow = this.view.flow, reviewed?: LiveModule): Linker {
    return new Linker(flow, this.view.evaluator.scope, this.#owners, new Schemas(this.view, flow), reviewed);
  }

  async preview(code: string | readonly ModuleCell[], cell: CellRequest): Promise<void> {
    const text = typeof code === "string" ? code : textOf(code);
    if (this.#mode !== "strict" || text.length > LONGEST_CHECKED) return;
    const isPlain = typeof code === "string";
    const source = this.linker().link(isPlain ? "plain" : "module", text, { hasNodes: isPlain });
    const review = reviewOfCode(source, cell.label);
    // The cell's magics may yet bring a name that its code uses.
    await this.#refuse(isPlain ? review : { ...review, cells: code }, cell, isPlain);
  }

  async reviewPlain(text: string, cell: CellRequest): Promise<void> {
    if (text.length > LONGEST_CHECKED) return this.#owners.settle();
    const source = this.linker().link("plain", text, { hasNodes: true });
    if (/\p{ID_Start}/u.test(text)) await this.#submit(reviewOfCode(source, cell.label), cell);
    await this.#owners.expect(source);
  }

  async reviewModule(module: LiveModule, flow: Flow, cell: CellRequest): Promise<void> {
    if (this.#mode === "off") return;
    const review = reviewOfModule(module, flow, cell.label, this.linker(flow, module));
    if (review) await this.#submit(review, cell);
  }

  cellEnded(hasFailed: boolean): void {
    this.#owners.settle();
    // The error of a cell that failed tells of a missing name already.
    for (const pending of this.#latest.splice(0)) pending.skipsMissingNames = hasFailed;
    clearTimeout(this.#timer);
    if (this.#pending.length > 0) this.#timer = setTimeout(() => void this.#catchUp(), PAUSE_MS).unref();
  }

  #submit(review: Review, cell: CellRequest): Promise<void> | void {
    if (this.#mode === "strict") return this.#refuse(review, cell);
    if (this.#mode === "off") return;
    const pending = { review, output: this.currentOutput() };
    this.#pending.push(pending);
    this.#latest.push(pending);
  }

  async #refuse(review: Review, { signal }: CellRequest, skipsMissingNames = false): Promise<void> {
    const [problems] = await this.#check([{ review, output: this.currentOutput(), skipsMissingNames }]);
    signal?.throwIfAborted();
    if (problems)
      throw new TypeCheckError(`${problems}\nThe cell was not run. Mend it, or write %typecheck warn.`);
  }

  #catchUp(): Promise<void> {
    return (this.#working = this.#working.then(async () => {
      while (this.#pending.length > 0) {
        const batch = this.#pending.splice(0, BATCH);
        for (const [index, problems] of (await this.#check(batch)).entries()) {
          if (problems) batch[index]?.output?.display(noteBundle(`Type warning\n${problems}`, "warning"));
        }
      }
    }));
  }

  /** A function may use a name that a later cell declares. */
  #isDeclaredSince(complaint: string): boolean {
    return this.view.evaluator.scope.variables.has(/'([^']+)'/.exec(complaint)?.[1] ?? "");
  }

  /** The problems of each, in words. If the service fails, there are none, and a note says so once. */
  async #check(batch: readonly Pending[]): Promise<string[]> {
    const checks = batch.map(({ review }) => ({
      source: review.source.content.id,
      edges: review.edges.map(({ source, functionName, parameter, given }) => ({
        source,
        functionName,
        parameter,
        given,
      })),
    }));
    const sources = withNeeds(batch.flatMap(({ review }) => [review.source, ...review.needs]));
    let answers: Findings[];
    try {
      answers = await this.service.ask(
        "check",
        checks,
        sources.map(({ content }) => content),
      );
    } catch (error) {
      const trouble = `Types were not checked: ${messageOf(error)}.`;
      if (trouble !== this.#lastTrouble && this.#mode !== "off")
        batch[0]?.output?.display(noteBundle(trouble, "warning"));
      this.#lastTrouble = trouble;
      return [];
    }
    return answers.map((findings, index) => {
      const { review, skipsMissingNames } = batch[index]!;
      if (findings.summary !== undefined) summarise(review.source, findings.summary);
      const errors = findings.errors.filter(
        ({ isMissingName, message }) =>
          !isMissingName || !(skipsMissingNames || this.#isDeclaredSince(message)),
      );
      return describeFindings(review, { ...findings, errors });
    });
  }
}
