import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { temporaryFolder } from "../kernel/session.js";
import { cellflow, writeTestNotebook } from "./cellflow.js";

const cwd = temporaryFolder();
const withoutPython = { cwd, env: { PATH: "", XDG_CACHE_HOME: join(cwd, "cache") } };
afterAll(() => rmSync(cwd, { recursive: true }));

test("with no Jupyter and no Python it runs the notebook, and spares a page that is not its own", async () => {
  writeTestNotebook(join(cwd, "sums.ipynb"), ["1200 + 34"]);
  writeFileSync(join(cwd, "sums.html"), "mine");
  const { code, stderr } = await cellflow(["lab", "sums.ipynb"], withoutPython);
  expect(code).toBe(0);
  expect(stderr).toContain(`Open ${join(cwd, "sums-2.html")}`);
  expect(stderr).toContain("install Python 3");
  expect(readFileSync(join(cwd, "sums-2.html"), "utf8")).toContain("1234");
  expect(readFileSync(join(cwd, "sums.html"), "utf8")).toBe("mine");
});

test("with no notebook to run either, it fails and says how to get Jupyter", async () => {
  expect(await cellflow(["lab"], withoutPython)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("install Python 3"),
  });
});
