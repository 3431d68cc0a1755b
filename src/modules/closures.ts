// Reads a function's location and captured variables through V8's inspector.
import { Session } from "node:inspector";
import { fileURLToPath } from "node:url";

export interface Scope {
  readonly isModule: boolean;
  readonly variables: Readonly<Record<string, unknown>>;
}

export interface Closure {
  readonly scriptId: string;
  /** A path, a cell's label, or one of Node's own modules. */
  readonly file: string;
  /** Counted from 0. */
  readonly line: number;
  readonly column: number;
  /** Innermost first, without the globals. The values are those of this moment. */
  readonly scopes: readonly Scope[];
}

interface Handle {
  readonly objectId: string;
  readonly value: { scriptId: string; lineNumber: number; columnNumber: number };
}

type RawScope = { readonly description: string; readonly object: Record<string, unknown> };

const GROUP = "cellflow";
/** The inspector works with object handles. Values are passed to and from it through this object. */
const exchange: { held?: unknown } = {};
const files = new Map<string, string>();
let session: Session | undefined;
let trayId: string | undefined;

/** Within one thread the inspector answers at once. */
function post<Answer>(method: string, parameters: object = {}): Answer {
  if (!session) {
    session = new Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params: { scriptId, url } }) =>
      files.set(scriptId, url.startsWith("file:") ? fileURLToPath(url) : url),
    );
  }
  let outcome: { error: unknown; answer: unknown } | undefined;
  session.post(method, parameters, (error, answer) => (outcome = { error, answer }));
  if (!outcome || outcome.error) throw outcome?.error ?? new Error(`The inspector did not answer ${method}.`);
  return outcome.answer as Answer;
}

function onTray(functionDeclaration: string, ...handles: Handle[]): Handle {
  if (trayId === undefined) {
    Reflect.set(globalThis, Symbol.for(GROUP), exchange);
    const expression = `globalThis[Symbol.for("${GROUP}")]`;
    trayId = post<{ result: Handle }>("Runtime.evaluate", { expression }).result.objectId;
    Reflect.deleteProperty(globalThis, Symbol.for(GROUP));
  }
  return post<{ result: Handle }>("Runtime.callFunctionOn", {
    objectId: trayId,
    objectGroup: GROUP,
    functionDeclaration,
    arguments: handles.map(({ objectId }) => ({ objectId })),
  }).result;
}

function fileOf(scriptId: string): string {
  // Enabling the debugger reports every loaded script, which is slow, so it is skipped for cells.
  if (!files.has(scriptId)) for (const method of ["Debugger.enable", "Debugger.disable"]) post(method);
  return files.get(scriptId) ?? "";
}

/** Undefined for a function that is bound or built in. Give `file` if it is known. */
export function closureOf(fn: object, file?: string): Closure | undefined {
  try {
    exchange.held = fn;
    const { objectId } = onTray("function () { return this.held; }");
    const { internalProperties = [] } = post<{ internalProperties?: { name: string; value: Handle }[] }>(
      "Runtime.getProperties",
      { objectId, ownProperties: true },
    );
    const [place, scopes] = ["[[FunctionLocation]]", "[[Scopes]]"].map(
      (wanted) => internalProperties.find(({ name }) => name === wanted)?.value,
    );
    if (!place) return undefined;
    exchange.held = [];
    if (scopes) onTray("function (scopes) { this.held = scopes; }", scopes);
    const { scriptId, lineNumber, columnNumber } = place.value;
    return {
      scriptId,
      file: file ?? fileOf(scriptId),
      line: lineNumber,
      column: columnNumber,
      scopes: Array.from(exchange.held as ArrayLike<RawScope>)
        .filter(({ description }) => description !== "Global")
        .map(({ description, object }) => ({
          isModule: /^(Module|Script)$/.test(description),
          variables: object,
        })),
    };
  } finally {
    exchange.held = undefined;
    post("Runtime.releaseObjectGroup", { objectGroup: GROUP });
  }
}
