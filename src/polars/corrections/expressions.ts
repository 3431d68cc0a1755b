// Expressions as users hold them. The binding builds 150 closures for each, and the corrections compose many.
// So all share one of the binding's objects, which acts on the native expression of the call that is under way.
import { bindingModule, invoke, type Callable, type Module } from "../binding.js";
import type { Corrected, Factory } from "./proxies.js";

export const NAMESPACES = {
  str: ["lazy/expr/string", "ExprStringFunctions"],
  dt: ["lazy/expr/datetime", "ExprDateTimeFunctions"],
  date: ["lazy/expr/datetime", "ExprDateTimeFunctions"],
  lst: ["lazy/expr/list", "ExprListFunctions"],
  struct: ["lazy/expr/struct", "ExprStructFunctions"],
} as const;

export function exprMaker(make: Factory, correct: Corrected, added: Iterable<string | symbol>): Factory {
  let current: unknown;
  const standIn = new Proxy(
    {},
    {
      get:
        (_, method: string) =>
        (...args: unknown[]) =>
          invoke(current, method, ...args),
    },
  );
  const shared = make(standIn);
  const call = (expr: Module, name: string | symbol, args: unknown[]) => {
    const outer = current;
    current = expr._expr;
    try {
      return (Reflect.get(shared, name) as Callable).apply(expr, args);
    } finally {
      current = outer;
    }
  };
  const member = (expr: Module, name: string | symbol): unknown => {
    if (name === "inner") return () => expr._expr;
    if (Object.hasOwn(NAMESPACES, name)) {
      const [file, factory] = NAMESPACES[name as keyof typeof NAMESPACES];
      return invoke(bindingModule(file), factory, expr._expr);
    }
    const base = (...args: unknown[]) => call(expr, name, args);
    return correct(name, expr, base) || base;
  };
  const prototype = {};
  for (const name of new Set([...Reflect.ownKeys(shared), ...added])) {
    if (name === "_expr") continue;
    Object.defineProperty(prototype, name, {
      get(this: Module) {
        return member(this, name);
      },
    });
  }
  return (native) => Object.assign(Object.create(prototype) as Module, { _expr: native });
}
