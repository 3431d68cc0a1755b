import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { userDataDirectory } from "../../cli/jupyter/data-directory.js";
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

test("it installs the JupyterLab extension beside the kernel, in place of an older one", async () => {
  const extension = join(folder, "venv/share/jupyter/labextensions/cellflow");
  mkdirSync(join(extension, "static/older"), { recursive: true });
  expect((await cellflow(["install", "--prefix", "venv"], { cwd: folder })).stdout).toContain(extension);
  const { load } = JSON.parse(readFileSync(join(extension, "package.json"), "utf8")).jupyterlab._build;
  expect(readFileSync(join(extension, load), "utf8")).toContain("_JUPYTERLAB");
  expect(existsSync(join(extension, load, "../graphviz.js"))).toBe(true);
  expect(existsSync(join(extension, "static/older"))).toBe(false);
});

test.each([
  ["darwin", undefined, "/home/Library/Jupyter"],
  ["darwin", "Off", "/home/Library/Jupyter"],
  ["darwin", "1", "/home/Library/Application Support/Jupyter"],
  ["win32", "0", "/roaming/jupyter"],
  ["win32", "1", "/local/Jupyter"],
  ["linux", "1", "/home/.local/share/jupyter"],
] as const)("on %s with JUPYTER_PLATFORM_DIRS=%s, Jupyter's data is in %s", (platform, value, expected) => {
  const env = { JUPYTER_PLATFORM_DIRS: value, APPDATA: "/roaming", LOCALAPPDATA: "/local" };
  expect(userDataDirectory(env, platform, "/home")).toBe(join(expected));
});
