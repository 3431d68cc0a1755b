// Takes one cell through its magics and its plain code, in order.
import { CellflowError } from "../src/base/errors.js";
import type { CommandContext } from "./commands/magic.js";
import type { CellResult } from "./session/host.js";
import { runPlainCode } from "./session/plain-cell.js";
import { registerModule } from "./session/register.js";
import { retire } from "./session/retire.js";
import { parseArguments } from "./syntax/arguments.js";
import { libraryName, type MagicLine, type Segment } from "./syntax/cell.js";
import { helpFor } from "./syntax/magic-spec.js";
import { requireMagic, splitCell } from "./table.js";

/** The code among a cell's magics, on its own lines; none if the cell says for itself how it is to be checked. */
function codeAmong(segments: readonly Segment[]): string {
  if (segments.some((segment) => segment.kind !== "code" && segment.name === "typecheck")) return "";
  const sources = segments.flatMap((segment) => (segment.kind === "code" ? segment.source : []));
  return sources.reduce((code, source) => code + source.slice(code.split("\n").length - 1), "");
}

export async function runCell(code: string, context: CommandContext): Promise<CellResult | undefined> {
  const { cell, signal, types, quietLine } = context;
  const library = libraryName(code);
  if (library !== undefined)
    return void (await registerModule(context, { name: library, source: code, role: "library" }));

  // Every magic is read before anything runs, so that a slip in the last line leaves no work half done.
  const segments = await splitCell(
    code,
    cell.label,
    (name) => name in context.view.evaluator.scope.plain.object,
  );
  const steps = segments.map((segment) =>
    segment.kind === "code" ? segment.source : prepareMagic(segment, context),
  );
  if (types?.mode === "strict" && segments.length > 1) await types.preview(codeAmong(segments), cell);
  let formerModules = cell.cellId !== undefined && segments[0]?.kind !== "cell" ? [cell.cellId] : [];
  const retireOwnModule = async () => {
    if (formerModules.length > 0) await retire(context, formerModules, "reused");
    formerModules = [];
  };
  const runPlain = (source: string) =>
    runPlainCode(context, source, async () => {
      await types?.reviewPlain(source, cell);
      await retireOwnModule();
    });
  let result: CellResult | void = undefined;
  for (const step of steps) {
    signal?.throwIfAborted();
    if (typeof step !== "string") await retireOwnModule();
    result = await (typeof step === "string" ? runPlain(step) : step());
    quietLine.tell();
  }
  await retireOwnModule();
  return result ?? undefined;
}

function prepareMagic(
  { kind, name, rest, line, body }: MagicLine,
  context: CommandContext,
): () => Promise<CellResult | void> {
  const { cell, out } = context;
  const locate = (error: unknown) => {
    const isPlaceless =
      error instanceof CellflowError &&
      error.constructor === CellflowError &&
      !error.location &&
      !error.cause;
    return isPlaceless && kind === "line" && cell.code.trim().includes("\n")
      ? new CellflowError(error.message, { location: { file: cell.label, line } })
      : error;
  };
  try {
    const magic = requireMagic(kind, name);
    const call = { ...parseArguments(magic, rest), body, line };
    return async () => {
      if (call.flags.has("help")) return out.display({ "text/plain": helpFor(magic) });
      try {
        return await magic.run(call, context);
      } catch (error) {
        throw locate(error);
      }
    };
  } catch (error) {
    throw locate(error);
  }
}
