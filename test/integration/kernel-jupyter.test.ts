import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { readNotebook } from "../../cli/notebook/ipynb.js";
import { cellflow, startCellflow, writeTestNotebook } from "../cli/cellflow.js";
import { temporaryFolder } from "../kernel/session.js";
import { jupyterEnvironment, PYTHON, ROOT, VENV_BIN } from "./tools.js";

const cwd = temporaryFolder();
const env = jupyterEnvironment(cwd);
afterAll(() => rmSync(cwd, { recursive: true }));

const python = (...args: string[]) => spawnSync(PYTHON, args, { cwd, env, encoding: "utf8" });

test("jupyter_kernel_test passes, with no check skipped", () => {
  expect(python(join(ROOT, "test/integration/kernel_conformance.py")).stderr).toMatch(
    /Ran 14 tests.*\n\nOK\n$/,
  );
});

test.each([2, 5])(
  "cellflow run writes format 4.%i validly, with the outputs that nbclient gives",
  async (minor) => {
    const sources = [
      'const slot = display.slot(); slot.text("old"); console.log("a")',
      'slot.html("<b>new</b>"); pl.DataFrame({ rate: [rate] })',
      'display("gone"); display.clear(); display.json({ a: [1] }); display.png(Uint8Array.of(1))',
    ];
    const cells = sources.map((source, index) => ({ source, id: minor < 5 ? undefined : `c${index}` }));
    writeTestNotebook(join(cwd, "in.ipynb"), cells, { nbformat_minor: minor });
    expect((await cellflow(["run", "in.ipynb", "-p", "rate=2", "-o", "ours.ipynb"], { cwd })).code).toBe(0);
    const script = `import json, nbclient, nbformat
nbformat.validate(json.load(open("ours.ipynb")))
nbformat.write(nbclient.execute(nbformat.read("ours.ipynb", 4)), "theirs.ipynb")`;
    expect(python("-c", script)).toMatchObject({ status: 0, stderr: "" });
    const outputs = (name: string) =>
      readNotebook(join(cwd, name))
        .cells.slice(1)
        .map((cell) => cell.outputs);
    expect(outputs("ours.ipynb")).toEqual(outputs("theirs.ipynb"));
  },
);

test("cellflow lab serves a new notebook with the kernel, and installs nothing for the user", async () => {
  const home = join(cwd, "lab-home");
  const labEnv = { ...jupyterEnvironment(home, { withKernel: false }), PATH: VENV_BIN };
  const { child, printed, ended } = startCellflow(["lab", "new.ipynb", "--no-browser", "--port", "0"], {
    cwd,
    env: labEnv,
  });
  try {
    const [, address, token] = await vi.waitUntil(
      () => /(http:\/\/127\.0\.0\.1:[1-9]\d*)\/lab\?token=(\w+)/.exec(printed.stderr),
      { timeout: 100_000 },
    );
    const specs = await (await fetch(`${address}/api/kernelspecs?token=${token}`)).json();
    expect(specs).toMatchObject({
      default: "cellflow",
      kernelspecs: { cellflow: { spec: { language: "typescript" } } },
    });
  } finally {
    child.kill();
  }
  expect((await ended).code).toBe(0);
  expect(readFileSync(join(cwd, "new.ipynb"), "utf8")).toContain('"name": "cellflow"');
  expect(existsSync(join(home, "data/kernels"))).toBe(false);
});
