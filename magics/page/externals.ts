import { getOrInsert } from "../../src/base/collections.js";
import type { Program } from "../../src/compiler/program.js";

/** What code takes from outside its module. */
interface Externals {
  readonly names: readonly string[];
  readonly specifiers: readonly string[];
}

const known = new WeakMap<Program, Map<string | undefined, Externals>>();

/** For one function, through the helpers and constants that it uses; by default for the whole module. */
export function externalsOf(program: Program, functionName?: string): Externals {
  const byFunction = getOrInsert(known, program, () => new Map());
  return getOrInsert(byFunction, functionName, () => find(program, functionName));
}

function find({ statements, imports, declared }: Program, functionName: string | undefined): Externals {
  // A statement that declares nothing may change anything in the module.
  const starts = statements.filter(
    ({ declares }) => functionName === undefined || declares.length === 0 || declares.includes(functionName),
  );
  const names = new Set(starts.flatMap(({ reads }) => reads));
  for (const name of names)
    for (const { declares, writes, reads } of statements)
      if (declares.includes(name) || writes.includes(name)) for (const read of reads) names.add(read);
  const used = imports.filter(
    (each) => each.names.length === 0 || each.names.some(({ local }) => names.has(local)),
  );
  const own = new Set([
    ...(names.size > 0 ? declared : []),
    ...used.flatMap((each) => each.names.map(({ local }) => local)),
  ]);
  return {
    names: [...names].filter((name) => !own.has(name)),
    specifiers: used.map(({ specifier }) => specifier),
  };
}
