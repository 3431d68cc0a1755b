// Values of the paused thread, as the debug protocol's variables.
import type { Debugger, Runtime } from "node:inspector";
import type { Session } from "node:inspector/promises";
import { shorten } from "../../src/render/text.js";
import { DEBUG_HOOK, type DebugHook } from "../protocol/bridge.js";

/** It has no `type`, since JupyterLab would show that in place of the value. */
export interface DebugVariable {
  readonly name: string;
  readonly value: string;
  readonly evaluateName: string;
  /** 0 if it has no parts. */
  readonly variablesReference: number;
}

const HOOK = `globalThis[Symbol.for("${DEBUG_HOOK}")]`;
const GROUP = "cellflow-debugger";
const MOST_UNKNOWN_NAMES = 20;

export class RemoteValues {
  /** The objects whose properties each reference stands for, innermost scope first. */
  readonly #references = new Map<number, { objectIds: string[]; isScope: boolean }>();
  #lastReference = 0;

  constructor(private readonly session: Session) {}

  /** The thread goes on, so what was handed out no longer holds. */
  release(): void {
    this.#references.clear();
    this.session.post("Runtime.releaseObjectGroup", { objectGroup: GROUP }).catch(() => {});
  }

  /** The frame's own scopes as one, and those around its function as another. */
  scopesOf({ scopeChain }: Debugger.CallFrame) {
    const own = scopeChain.findIndex(({ type }) => type === "local") + 1;
    const scope = (name: string, scopes: Debugger.Scope[]) => {
      const objectIds = scopes.flatMap(({ type, object }) =>
        type === "global" ? [] : (object.objectId ?? []),
      );
      return { name, expensive: false, variablesReference: this.#refer(objectIds, true) };
    };
    return [scope("Locals", scopeChain.slice(0, own)), scope("Cell", scopeChain.slice(own))];
  }

  async variablesOf(reference: number): Promise<DebugVariable[]> {
    const { objectIds = [], isScope } = this.#references.get(reference) ?? {};
    const found = new Map<string, DebugVariable>();
    for (const own of objectIds) {
      const objectId = isScope ? own : (await this.#callHook("partsOf", own)).objectId!;
      for (const { name, value } of (
        await this.session.post("Runtime.getProperties", { objectId, ownProperties: true })
      ).result)
        // Names with ƒ are the compiler's.
        if (value && !name.startsWith("ƒ") && !found.has(name))
          found.set(name, await this.describe(name, value));
    }
    return [...found.values()];
  }

  async notebookVariables(): Promise<DebugVariable[]> {
    const { objectId } = await this.evaluate(`${HOOK}.variables()`);
    return this.variablesOf(this.#refer([objectId!], true));
  }

  async describe(name: string, remote: Runtime.RemoteObject): Promise<DebugVariable> {
    const { objectId, type, value, description } = remote;
    if (objectId === undefined || type === "symbol") {
      const text = type === "string" ? JSON.stringify(value) : (description ?? String(value));
      return { name, evaluateName: name, value: shorten(text, 1000), variablesReference: 0 };
    }
    const summary = (await this.#callHook("summaryOf", objectId, true)).value as string;
    return {
      name,
      evaluateName: name,
      value: summary,
      variablesReference: type === "object" ? this.#refer([objectId], false) : 0,
    };
  }

  async bundleOf({ objectId, value, description }: Runtime.RemoteObject): Promise<unknown> {
    return objectId === undefined
      ? { "text/plain": description ?? String(value) }
      : (await this.#callHook("bundleOf", objectId, true)).value;
  }

  /** In a frame, or else at the top level. The notebook's variables are in scope in both. Throws what the code throws. */
  async evaluate(source: string, callFrameId?: string): Promise<Runtime.RemoteObject> {
    // Compiled code reaches the notebook's names through an object, so each one that is missing is bound in turn.
    for (const names: string[] = []; ;) {
      const values = names.map((name) => `${HOOK}.valueOf("${name}")`);
      const expression =
        names.length === 0 ? source : `((${names}) => eval(${JSON.stringify(source)}))(${values})`;
      const options = { expression, objectGroup: GROUP, silent: true };
      const { result, exceptionDetails } = (await (callFrameId === undefined
        ? this.session.post("Runtime.evaluate", options)
        : this.session.post("Debugger.evaluateOnCallFrame", {
            ...options,
            callFrameId,
          }))) as Runtime.EvaluateReturnType;
      if (!exceptionDetails) return result;
      const [message = exceptionDetails.text] = exceptionDetails.exception?.description?.split("\n", 1) ?? [];
      const missing = /^ReferenceError: ([\p{ID_Continue}$]+) is not defined/u.exec(message)?.[1];
      if (missing === undefined || names.includes(missing) || names.length === MOST_UNKNOWN_NAMES)
        throw new Error(message);
      names.push(missing);
    }
  }

  #refer(objectIds: string[], isScope: boolean): number {
    this.#references.set(++this.#lastReference, { objectIds, isScope });
    return this.#lastReference;
  }

  async #callHook(
    method: keyof DebugHook,
    objectId: string,
    returnByValue = false,
  ): Promise<Runtime.RemoteObject> {
    const functionDeclaration = `function () { return ${HOOK}.${method}(this); }`;
    const { result, exceptionDetails } = await this.session.post("Runtime.callFunctionOn", {
      functionDeclaration,
      objectId,
      returnByValue,
      objectGroup: GROUP,
      silent: true,
    });
    if (exceptionDetails) throw new Error(exceptionDetails.exception?.description ?? exceptionDetails.text);
    return result;
  }
}
