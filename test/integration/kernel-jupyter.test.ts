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

test("whatever cells print, display or throw, nbconvert saves a valid notebook", () => {
  const drawn = (bundle) => `({ [Symbol.for("Jupyter.display")]: () => ${bundle} })`;
  const values = [
    '"😀".slice(0, 1)',
    '"\\0\\uffff"',
    "5",
    "null",
    "Buffer.of(255)",
    "[1]",
    "{ a: 1n }",
    "Symbol()",
  ];
  const sources = values.flatMap((value) => [
    `console.log(${value}); display(${value}); display.raw("text/csv", ${value}); display.json(${value})`,
    `throw Object.assign(new Error(), { name: ${value}, message: ${value} })`,
    drawn(`(${value})`),
    ...["text/plain", "image/png", "application/json", "text/x+json"].map((type) =>
      drawn(`({ "${type}": ${value} })`),
    ),
  ]);
  writeTestNotebook(join(cwd, "odd.ipynb"), ["%typecheck off", ...sources]);
  const converted = python("-m", "nbconvert", "--inplace", "--execute", "--allow-errors", "odd.ipynb");
  expect(converted.status, converted.stderr).toBe(0);
  const script = `import json, nbformat
notebook = json.load(open("odd.ipynb", encoding="utf8"))
nbformat.validate(notebook)
print(sum(1 for cell in notebook["cells"] if cell["outputs"]))`;
  expect(Number(python("-c", script).stdout)).toBeGreaterThan(sources.length - values.length);
});

test("jupyter_client reaches the kernel through CurveZMQ, and a client without the keys does not", () => {
  const script = `import zmq
from jupyter_client import KernelManager
manager = KernelManager(kernel_name="cellflow", transport_encryption="required")
manager.start_kernel()
try:
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(timeout=60)
    print(client.execute_interactive("1 + 1", output_hook=lambda _: None)["content"]["status"])
    plain = zmq.Context.instance().socket(zmq.REQ)
    plain.connect(f"tcp://127.0.0.1:{manager.hb_port}")
    plain.send(b"ping", zmq.NOBLOCK)
    print(plain.poll(500))
    plain.close(0)
    client.stop_channels()
finally:
    manager.shutdown_kernel()`;
  expect(python("-c", script)).toMatchObject({ stdout: "ok\n0\n" });
});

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
