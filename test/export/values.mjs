// Runs in the tests and, copied, beside the exports: so both sides are put into JSON in the same way.

import { createHash } from "node:crypto";

const digestOf = (series) => createHash("sha1").update(series.toFrame().rechunk().writeIPC()).digest("hex");

/** A value as JSON that keeps what JSON alone would lose. */
export function plain(value) {
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : value.toPrecision(12);
  if (Object(value) !== value) return `${typeof value} ${String(value)}`;
  if (typeof value.getColumns === "function") return { columns: value.getColumns().map(plain) };
  if (typeof value.toFrame === "function") {
    const values = value.length > 2000 ? digestOf(value) : null;
    return { name: value.name, type: String(value.dtype), values: values ?? plain(value.toArray()) };
  }
  if (typeof value.toJSON === "function") return { json: JSON.stringify(value) };
  if (value instanceof RegExp) return String(value);
  if (Symbol.iterator in value) return { [value[Symbol.toStringTag] ?? "Array"]: Array.from(value, plain) };
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, plain(each)]));
}

/** Of each name, its value or how it fails. */
export async function outcomesOf(driver, names, request) {
  const outcomes = {};
  const together = await driver.execute(names, request).catch(() => undefined);
  for (const name of names) {
    outcomes[name] = await Promise.resolve(together ?? driver.execute([name], request)).then(
      (values) => plain(values[name]),
      (error) => ({
        fails: error.cause?.message ?? (/Missing input/.test(error.message) ? "Missing" : error.message),
      }),
    );
  }
  return outcomes;
}

/** The same for an exported file or folder, used as its documentation says. */
export async function outcomesOfExport(Builder, { default: module, modules, settings }, names, changes) {
  const { config, inputs, overrides } = settings;
  const driver = new Builder()
    .withModules(...(module ? [module] : modules))
    .withConfig({ ...config, ...changes })
    .build();
  return outcomesOf(driver, names, { inputs, overrides });
}
