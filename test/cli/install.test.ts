import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { startSession, temporaryFolder } from "../kernel/session.js";
import { cellflow } from "./cellflow.js";

const folder = temporaryFolder();
afterAll(() => rmSync(folder, { recursive: true }));

test("the kernelspec under a prefix starts with an empty PATH", async () => {
  expect((await cellflow(["install", "--prefix", "my env"], { cwd: folder })).code).toBe(0);
  const spec = JSON.parse(
    readFileSync(join(folder, "my env/share/jupyter/kernels/cellflow/kernel.json"), "utf8"),
  );
  const session = await startSession({ spec, env: { PATH: "" } });
  const { text } = await session.run('pl.Series("a", [1, 2]).sum()');
  await session.stop();
  expect(text).toBe("3");
});

test("with no prefix it goes to the user's Jupyter data directory", async () => {
  const data = join(folder, "data");
  expect((await cellflow(["install"], { env: { JUPYTER_DATA_DIR: data } })).stdout).toContain(data);
  expect(existsSync(join(data, "kernels/cellflow/kernel.json"))).toBe(true);
});
