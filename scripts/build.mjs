// Compiles the source into dist/, file for file, and packs what a kernel loads at its start.
// `--no-types` leaves out the declarations, which take longer.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildLab } from "./build-lab.mjs";
import { pack } from "./packs.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const COMPILER_LOADER = join(root, "src/compiler/typescript.js");
const TYPE_ERASER = join(root, "src/compiler/erase-types.ts");

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.parentPath.includes("__pycache__"))
    .map((entry) => join(entry.parentPath, entry.name));

// Importing TypeScript as an ES module makes Node scan its 9 MB for exports. So every import of it goes
// through our cached loader, and ts-blank-space, which imports it too, is inlined to do the same.
const imports = {
  name: "imports",
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ kind, path, importer }) => {
      const inlined = importer.includes("ts-blank-space");
      if (path === "typescript") {
        const loader = relative(dirname(inlined ? TYPE_ERASER : importer), COMPILER_LOADER);
        return { path: `./${loader.replaceAll("\\", "/")}`, external: true };
      }
      if (kind === "entry-point" || path === "ts-blank-space" || inlined) return undefined;
      return { path, external: true };
    });
  },
};

/** A running kernel may be reading dist/, so files change atomically and only when they differ. */
function publish(path, contents) {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.tmp`;
  writeFileSync(draft, contents, { mode: contents[0] === 0x23 && contents[1] === 0x21 ? 0o755 : 0o644 });
  renameSync(draft, path);
}

const sources = ["src", "magics", "kernel", "cli"].flatMap((layer) => filesIn(join(root, layer)));
const isCompiled = (path) => path.endsWith(".ts") && !path.endsWith(".d.ts");
const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: sources.filter(isCompiled),
  outbase: root,
  outdir: dist,
  bundle: true,
  treeShaking: false,
  write: false,
  metafile: true,
  format: "esm",
  platform: "node",
  target: "node20",
  charset: "utf8",
  sourcemap: "external",
  plugins: [imports],
});
const outputs = new Map(
  outputFiles.map(({ path, text }) => [relative(dist, path).replaceAll("\\", "/"), text]),
);

/** A source is named as if it lay beside its output, so that tracebacks still know its frames as cellflow's. */
function mapOf(name) {
  const map = JSON.parse(outputs.get(`${name}.map`));
  const folder = dirname(name);
  const beside = (source) => relative(join(root, folder), join(dist, folder, source)).replaceAll("\\", "/");
  return JSON.stringify({ ...map, sources: map.sources.map(beside) });
}

const modules = new Map(
  [...outputs]
    .filter(([name]) => name.endsWith(".js"))
    .map(([name, text]) => [name, { ...metafile.outputs[`dist/${name}`], text, map: mapOf(name) }]),
);
const scripts = [...new Map([...modules, ...(await pack(modules))])].flatMap(([name, { text, map }]) => {
  const file = (path, contents) => ({ path: join(dist, path), contents: Buffer.from(contents) });
  if (!map) return file(name, text);
  return [file(name, `${text}//# sourceMappingURL=${basename(name)}.map\n`), file(`${name}.map`, map)];
});
const assets = sources
  .filter((path) => !isCompiled(path))
  .map((path) => ({ path: join(dist, relative(root, path)), contents: readFileSync(path) }));
const licence = {
  path: join(dist, "ts-blank-space.LICENSE"),
  contents: readFileSync(join(root, "node_modules/ts-blank-space/LICENSE")),
};

const published = [...scripts, ...assets, ...(await buildLab(root)), licence];
for (const { path, contents } of published) publish(path, contents);
const wanted = new Set(published.flatMap(({ path }) => [path, path.replace(/\.js$/, ".d.ts")]));
for (const path of filesIn(dist)) {
  if (!wanted.has(path) && !path.endsWith(".tmp")) rmSync(path, { force: true });
}

if (!process.argv.includes("--no-types")) {
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], {
    cwd: root,
    stdio: "inherit",
  });
}
