import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import * as cellflow from "../src/index.js";
import * as modifiers from "../src/modifiers/index.js";

it("exports these names beside the modifiers, and no others", () => {
  expect(
    Object.keys(cellflow)
      .filter((name) => !(name in modifiers))
      .sort(),
  ).toEqual([
    "Builder",
    "CellflowError",
    "NodeError",
    "chart",
    "createAdapter",
    "dataLoader",
    "dataSaver",
    "declareParameters",
    "defineModule",
    "loadFrom",
    "loadModule",
    "openTelemetry",
    "pl",
    "progressBar",
    "read",
    "saveTo",
    "toDataFrame",
  ]);
});

/** The packages that a fresh Node has loaded, by `import` or `require`, once it has run `code`. */
function packagesAfter(code: string): string[] {
  const script = `
    import { Session } from "node:inspector";
    const cellflow = await import(${JSON.stringify(new URL("../dist/src/index.js", import.meta.url))});
    ${code};
    const urls = [];
    const session = new Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => urls.push(params.url));
    session.post("Debugger.enable");
    session.disconnect();
    console.log(urls.join("\\n"));`;
  const urls = execFileSync(process.execPath, ["--input-type=module", "--eval", script], {
    encoding: "utf8",
  });
  return [...new Set(urls.match(/(?<=node_modules\/)[^/]+/g))];
}

it("loads no heavy package to be imported, or to run plain functions", () => {
  const run =
    'await new cellflow.Builder().withModules({ f: (n) => n }).build().execute(["f"], { inputs: { n: 1 } })';
  const isHeavy = (name: string) =>
    /polars|typescript|esbuild|hpcc|vega|zeromq|csv-parse|iconv|prettier/.test(name);
  expect(packagesAfter(run).filter(isHeavy)).toEqual([]);
  expect(packagesAfter("cellflow.toDataFrame({ a: 1 })")).toContain("nodejs-polars");
});
