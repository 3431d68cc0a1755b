// Bundles the JupyterLab extension. JupyterLab's packages are not needed for that: it lends them when the page loads.
import { join } from "node:path";
import { build } from "esbuild";

const sharedPackages = (lab) => ({
  name: "shared",
  setup(bundler) {
    bundler.onResolve({ filter: /^@(jupyterlab|lumino|codemirror|lezer)\// }, ({ path }) => ({
      path,
      namespace: "shared",
    }));
    bundler.onLoad({ filter: /./, namespace: "shared" }, ({ path }) => ({
      contents: `module.exports = require("./federation/shared.ts").sharedModule(${JSON.stringify(path)});`,
      resolveDir: lab,
    }));
  },
});

/** Gives the files of dist/lab/, as `{ path, contents }`. */
export async function buildLab(root) {
  const lab = join(root, "lab");
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: ["lab/remote-entry.ts", "lab/layout-worker.ts"],
    outdir: "dist/lab",
    bundle: true,
    write: false,
    format: "iife",
    target: "es2022",
    loader: { ".css": "text" },
    plugins: [sharedPackages(lab)],
  });
  return outputFiles.map(({ path, contents }) => ({ path, contents: Buffer.from(contents) }));
}
