// Puts corrections into the binding. It has no classes, but makes each object in a factory, so those are replaced.
import { bindingModule, wrapExpr, type Callable, type Module } from "../binding.js";
import type { Correction, Method } from "./correction.js";
import { exprMaker, NAMESPACES } from "./expressions.js";
import { frameProxy, seriesMaker, type Corrected, type Factory } from "./proxies.js";

type Target = Exclude<keyof Correction, "install">;
type Chains = Map<string | symbol, Method<never>[]>;

export function install(corrections: readonly Correction[]): void {
  const chainsOf = (target: Target): Chains => {
    const chains: Chains = new Map();
    for (const methods of corrections.map((correction) => correction[target] ?? {}))
      for (const name of Reflect.ownKeys(methods))
        chains.set(name, [...(chains.get(name) ?? []), methods[name]!]);
    return chains;
  };
  const corrector =
    (chains: Chains): Corrected =>
    (name, self, base) =>
      chains.has(name) && chained(chains.get(name)!, self, base);
  const extended = (target: Target) => {
    const chains = chainsOf(target);
    return (made: Module, self: unknown = made) => {
      const methods = made as Record<string | symbol, Callable | undefined>;
      for (const [name, chain] of chains) methods[name] = chained(chain, self, methods[name]?.bind(made));
      return made;
    };
  };
  const [expr, frame, lazy] = [chainsOf("expr"), corrector(chainsOf("frame")), extended("lazy")];

  replace("series/index", ["_Series"], (make) => seriesMaker(make, corrector(chainsOf("series"))));
  replace("dataframe", ["_DataFrame"], (make) => (native) => frameProxy(make(native), frame));
  replace("lazy/expr/index", ["_Expr", "Expr"], (make) => exprMaker(make, corrector(expr), expr.keys()));
  replace("lazy/dataframe", ["_LazyDataFrame", "LazyDataFrame"], (make) => (native) => lazy(make(native)));
  for (const target of ["str", "dt", "lst"] as const) {
    const [file, factory] = NAMESPACES[target];
    const extend = extended(target);
    replace(file, [factory], (make) => (native) => extend(make(native), wrapExpr(native as object)));
  }
  for (const [name, chain] of chainsOf("functions")) {
    const base = (bindingModule("index").default as Record<string, Callable | undefined>)[name as string];
    publish(name as string, Object.assign(chained(chain, undefined, base), base), true);
  }
  for (const correction of corrections) correction.install?.();
}

/** A later correction gets the earlier one as its base. */
function chained(chain: readonly Method<never>[], self: unknown, original: Callable | undefined): Callable {
  return chain.reduce<Callable>(
    (base, method) =>
      // `pl.DataFrame` may be called with `new`, which an arrow function may not.
      function (...args) {
        return method(self as never, base, ...(args as never[]));
      },
    original!,
  );
}

function replace(
  file: string,
  names: readonly string[],
  improve: (make: Factory) => (native: unknown) => object,
): void {
  const module = bindingModule(file);
  const original = module[names[0]!] as Factory;
  const factory = Object.assign(improve(original), original);
  for (const name of names) {
    module[name] = factory;
    publish(name, factory, false);
  }
}

/** Replaces a function wherever the binding exports it. */
function publish(name: string, value: unknown, mayBeNew: boolean): void {
  const index = bindingModule("index");
  const homes = ["lazy/functions", "lazy/whenthen", "series/index", "dataframe", "functions", "io"];
  for (const holder of [...homes.map(bindingModule), index, index.default as Module]) {
    const isPublic = holder === index || holder === index.default;
    if (Object.getOwnPropertyDescriptor(holder, name)?.writable ?? (mayBeNew && isPublic))
      holder[name] = value;
  }
}
