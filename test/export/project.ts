// A project of a user's, with cellflow installed, and the ways in which its TypeScript may be run.
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";

export const ROOT = join(import.meta.dirname, "../..");
const installed = (path) => join(ROOT, "node_modules", path);

export class Project {
  constructor(readonly directory) {
    this.write("package.json", '{ "type": "module" }');
    mkdirSync(join(directory, "node_modules"));
    symlinkSync(ROOT, join(directory, "node_modules/cellflow"), "junction");
    for (const name of ["nodejs-polars", "@types", "vega-datasets", "vitest", "zod"])
      symlinkSync(installed(name), join(directory, "node_modules", name), "junction");
    // As deep as notebooks/, so that the examples find their data.
    mkdirSync(join(directory, "cwd"));
  }

  write(name, text) {
    const path = join(this.directory, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }

  async node(...args) {
    const options = { cwd: join(this.directory, "cwd"), env: { ...process.env, NO_COLOR: "1" } };
    return promisify(execFile)(process.execPath, args, options).catch((error) => {
      throw new Error(`${error.message}${error.stdout}`);
    });
  }

  /** `main.ts` exports `results`. Gives them as they are when it is run in that way. */
  async results(way) {
    const report = join(this.directory, `${way}.json`);
    const at = (name) => join(this.directory, name);
    const save = `import { writeFileSync } from "node:fs";\nimport { results } from "./main.js";\nwriteFileSync(${JSON.stringify(report)}, JSON.stringify(results));\n`;
    this.write("save.ts", save);
    if (way === "tsc") {
      const flags = "--strict --skipLibCheck --module nodenext --target es2023 --types node";
      await this.node(
        installed("typescript/bin/tsc"),
        ...flags.split(" "),
        "--outDir",
        at("tsc"),
        at("save.ts"),
      );
      this.write("tsc/values.mjs", readFileSync(join(import.meta.dirname, "values.mjs")));
      await this.node(at("tsc/save.js"));
    } else if (way === "tsx") {
      await this.node(installed("tsx/dist/cli.mjs"), "--no-cache", at("save.ts"));
    } else if (way === "vitest") {
      this.write("save.test.ts", `${save}test("loads", () => {});`);
      const config = {
        cacheDir: at("cache"),
        test: { globals: true, server: { deps: { external: ["/dist/"] } } },
      };
      this.write("vitest.config.mjs", `export default ${JSON.stringify(config)};`);
      await this.node(installed("vitest/vitest.mjs"), "run", "--root", this.directory);
    } else {
      await build({
        entryPoints: [at("save.ts")],
        outfile: at(`${way}.js`),
        bundle: true,
        minify: way === "minified",
        packages: "external",
        platform: "node",
        format: "esm",
        logLevel: "silent",
      });
      await this.node(at(`${way}.js`));
    }
    return JSON.parse(readFileSync(report, "utf8"));
  }
}
