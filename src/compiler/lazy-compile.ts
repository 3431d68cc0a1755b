import * as modifiers from "../modifiers/index.js";
import type { Program, ProgramKind } from "./program.js";
import type { OuterScope } from "./variable.js";

let compiler: typeof import("./compile.js") | undefined;

/** TypeScript is loaded only here, at the first need. */
export async function loadCompiler(): Promise<typeof import("./compile.js")> {
  return (compiler ??= await import("./compile.js"));
}

export async function compileFor(
  outside: OuterScope,
  kind: ProgramKind,
  source: string,
  label: string,
): Promise<Program> {
  const { compile } = compiler ?? (await loadCompiler());
  return compile(source, label, {
    kind,
    isBuiltIn: outside.isBuiltIn,
    isModifier: (name) => Object.hasOwn(modifiers, name),
  });
}
