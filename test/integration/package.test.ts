import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { writeFiles } from "../cli/flows.js";
import { INSTALL_MS, outsideEnvironment, snapshotInto, succeed } from "./package-source.js";
import { PYTHON, ROOT } from "./tools.js";

const home = realpathSync(mkdtempSync(join(tmpdir(), "cellflow-package-")));
const repository = join(home, "repository");
let packed: { filename: string; files: { path: string }[] };

beforeAll(() => {
  snapshotInto(repository);
  const printed = succeed(repository, ["npm", "pack", "--json", "--silent", "--pack-destination", home]);
  [packed] = JSON.parse(printed.slice(printed.search(/^\[/m)));
}, INSTALL_MS);
afterAll(() => rmSync(home, { recursive: true, force: true }));

test("the tarball holds the built code, the manual and the tour, and nothing else", () => {
  const paths = packed.files.map(({ path }) => path);
  const wanted =
    /^(dist\/.*\.(c?js(\.map)?|d\.ts|css|py|LICENSE)|docs\/.*|notebooks\/tour\.ipynb|package\.json|README\.md|LICENSE)$/;
  expect(paths.filter((path) => !wanted.test(path))).toEqual([]);
  expect(paths).toEqual(expect.arrayContaining(["dist/cli/main.js", "dist/src/index.d.ts", "LICENSE"]));
});

const PROGRAM = `import { Builder, defineModule } from "cellflow";
const price = () => 4;
const total = ({ price }: { price: number }) => price * 3;
const result = await new Builder().withModules(defineModule("m", { price, total })).build().execute(["total"]);
// @ts-expect-error The result is known to be a number.
const wrong: string = result.total;
console.log(wrong);`;

test.each([
  ["the tarball", () => join(home, packed.filename)],
  ["a git URL", () => `git+${pathToFileURL(repository)}`],
])(
  "installed from %s, the kernel installs, the tour runs and the library has its types",
  { timeout: INSTALL_MS },
  (_, specifier) => {
    const folder = writeFiles({ "package.json": '{ "type": "module" }' });
    const env = {
      ...outsideEnvironment(),
      JUPYTER_DATA_DIR: join(folder, "jupyter"),
      JUPYTER_RUNTIME_DIR: join(folder, "runtime"),
    };
    const run = (line: string) => succeed(folder, ["npx", "--no-install", ...line.split(" ")], env);
    succeed(folder, ["npm", "install", specifier()]);

    run("cellflow install");
    const kernelspec = readFileSync(join(folder, "jupyter/kernels/cellflow/kernel.json"), "utf8");
    expect(kernelspec).toContain(join(folder, "node_modules/cellflow"));
    expect(kernelspec).not.toContain(ROOT);
    const extension = join(folder, "jupyter/labextensions/cellflow");
    const { load } = JSON.parse(readFileSync(join(extension, "package.json"), "utf8")).jupyterlab._build;
    expect(readFileSync(join(extension, load), "utf8")).toContain("cellflow.page");
    const ask =
      "from jupyter_client.manager import run_kernel\nwith run_kernel(kernel_name='cellflow') as k: k.execute_interactive('6 * 7', timeout=60)";
    expect(succeed(folder, [PYTHON, "-c", ask], env)).toContain("42");

    writeFiles(
      { "tour.ipynb": readFileSync(join(folder, "node_modules/cellflow/notebooks/tour.ipynb")) },
      folder,
    );
    run("cellflow run tour.ipynb --html tour.html");
    expect(readFileSync(join(folder, "tour.html"), "utf8")).toContain("<table");
    expect(run("cellflow build tour.ipynb")).toMatch(/^Built \d+ nodes/);

    writeFiles({ "main.ts": PROGRAM }, folder);
    run("tsc --strict --module nodenext --target es2022 --types node --skipLibCheck main.ts");
    expect(succeed(folder, [process.execPath, "main.js"])).toBe("12\n");
    expect(readdirSync(join(folder, "node_modules"))).not.toContain("vitest");
  },
);
