// Two drivers, or two notebooks, in one process.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeError } from "../../src/compiler/traceback.js";
import { Builder, loadModule } from "../../src/index.js";
import { temporaryFolder, TestNotebook } from "../magics/notebook.js";

function filesIn(folder: string) {
  return (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
}

test("loading a changed file for one driver leaves another driver's code as it was", async () => {
  const write = filesIn(temporaryFolder());
  write("rate.ts", "export const RATE = 1;");
  const flow = write("flow.ts", 'import { RATE } from "./rate.js";\nexport const rate = () => RATE;');
  const first = new Builder().withModules(await loadModule(flow)).build();
  write("rate.ts", "export const RATE = 22;");
  const second = new Builder().withModules(await loadModule(flow)).build();
  expect([await first.execute(["rate"]), await second.execute(["rate"])]).toEqual([
    { rate: 1 },
    { rate: 22 },
  ]);
});

test("modules that import one unchanged file get one copy of it", async () => {
  const write = filesIn(temporaryFolder());
  write("money.ts", "export class Money {}");
  const imports = 'import { Money } from "./money.js";\n';
  const maker = await loadModule(write("a.ts", `${imports}export const made = () => new Money();`));
  const user = await loadModule(
    write("b.ts", `${imports}export const fits = (made) => made instanceof Money;`),
  );
  expect(await new Builder().withModules(maker, user).build().execute(["fits"])).toEqual({ fits: true });
});

test("a file that one node reads while another waits is no part of the other's value", async () => {
  const folder = temporaryFolder();
  const write = filesIn(folder);
  const data = write("data.txt", "1");
  const flow = await loadModule(
    write(
      "flow.ts",
      `import { readFileSync } from "node:fs";
      export const text = () => readFileSync(${JSON.stringify(data)}, "utf8");
      export const drawn = async () => (await new Promise((done) => setTimeout(done, 20)), Math.random());`,
    ),
  );
  const driver = new Builder().withModules(flow).withCache(join(folder, "cache")).build();
  const before = await driver.execute(["drawn", "text"]);
  write("data.txt", "22");
  expect(await driver.execute(["drawn", "text"])).toEqual({ ...before, text: "22" });
});

test("each notebook has its own copy of a file", async () => {
  const first = new TestNotebook();
  first.write("count.ts", "let count = 0;\nexport const next = () => ++count;");
  const cell = 'import { next } from "./count.js";\nnext()';
  const second = new TestNotebook(first.directory);
  expect([await first.run(cell), await second.run(cell), await first.run("next()")]).toEqual([1, 1, 2]);
});

test("each notebook has the modules that its own host provides", async () => {
  const notebooks = [new TestNotebook(), new TestNotebook()];
  notebooks.forEach(({ session }, id) => session.evaluator.provideModule("host", () => ({ id })));
  for (const [id, notebook] of notebooks.entries())
    expect(await notebook.run('import { id } from "host";\nid')).toBe(id);
});

test("a traceback quotes its own notebook's cell", async () => {
  const [first, second] = [new TestNotebook(), new TestNotebook()];
  const error = await first.run('throw new Error("mine"); // first').catch((thrown) => thrown);
  await second.run("1; // second");
  expect(describeError(error, first.session.evaluator.loader.sources).traceback[2]).toMatch(/first$/);
});
