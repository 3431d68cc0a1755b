import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { Builder, defineModule, loadModule } from "../../src/index.js";
import { temporaryFolder } from "../magics/notebook.js";

test.each([false, true])(
  "a node follows the files of a cached driver that it runs (warm: %s)",
  async (isWarm) => {
    // The outer node is a closure, of which the disk cache warns.
    vi.spyOn(console, "warn").mockImplementationOnce(() => {});
    const folder = temporaryFolder();
    const [data, source] = [join(folder, "a.txt"), join(folder, "inner.ts")];
    writeFileSync(data, "old");
    writeFileSync(
      source,
      `import fs from "node:fs";\nexport const text = () => fs.readFileSync(${JSON.stringify(data)}, "utf8");`,
    );
    const driverOf = (module, name) =>
      new Builder().withModules(module).withCache(join(folder, name)).build();
    const inner = driverOf(await loadModule(source), "inner");
    if (isWarm) await inner.execute(["text"]);
    const outer = driverOf(
      defineModule("outer", { got: async () => (await inner.execute(["text"])).text }),
      "outer",
    );
    expect(await outer.execute(["got"])).toEqual({ got: "old" });
    writeFileSync(data, "newer");
    expect(await outer.execute(["got"])).toEqual({ got: "newer" });
  },
);

test.each([
  ["a.ts", "export function f(x){return x+1}"],
  ["a.mjs", "export const f=x=>x+1"],
  ["a.cjs", "exports.f=x=>x+1"],
])("%s loads, though it is one line with a one-letter parameter", async (name, text) => {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, text);
  const driver = new Builder().withModules(await loadModule(path)).build();
  expect(await driver.execute(["f"], { inputs: { x: 1 } })).toEqual({ f: 2 });
});
