// Node takes about a millisecond to load a module, and a kernel needs two hundred before its first result. So those
// are joined into a few packs. Each leaves a stub that re-exports it, and there is still one copy of every module.
import { posix } from "node:path";
import { build, transform } from "esbuild";

const RUNNER = "kernel/runner/runner.js";

/** A pack takes the modules of its folder that its root imports, at any depth, and that no earlier pack took. */
const PACKS = [
  { path: "src/core.pack.js", root: RUNNER },
  { path: "src/compiler.pack.js", root: "src/compiler/compile.js", except: "src/compiler/typescript.js" },
  { path: "magics/notebook.pack.js", root: RUNNER },
];

/**
 * What the kernel's threads start from. Each takes private copies of some modules, which share no state. The first
 * two are CommonJS, so that the sockets open without waiting for Node's loader of ES modules.
 */
const ENTRIES = [
  { path: "kernel/main.cjs", root: "kernel/main.js", copies: /./ },
  { path: "kernel/server/worker.cjs", root: "kernel/server/worker.js", copies: /./ },
  { path: RUNNER, root: RUNNER, copies: /^kernel\// },
];

const isCommonJs = (path) => path.endsWith(".cjs");
const isRelative = (specifier) => specifier.startsWith(".");
const resolve = (importer, specifier) => posix.join(posix.dirname(importer), specifier);
const specifierOf = (importer, path) => `./${posix.relative(posix.dirname(importer), path)}`;
const packedName = (path, name) => `${path.replace(/^\w+\/|\.js$/g, "").replace(/\W/g, "_")}$${name}`;

function importedBy(root, modules) {
  const found = new Set([root]);
  for (const importer of found) {
    for (const { kind, path } of modules.get(importer).imports) {
      if (kind === "import-statement" && isRelative(path)) found.add(resolve(importer, path));
    }
  }
  return [...found];
}

/** The text of a module with its source map, and with its own `import.meta.url` although it is part of `output`. */
async function movedTo(output, path, { text, map }) {
  const mapped = map
    ? withInlineMap(text, map, (source) => specifierOf(output, resolve(path, source)))
    : text;
  if (!text.includes("import.meta")) return mapped;
  const base = isCommonJs(output) ? 'require("node:url").pathToFileURL(__filename)' : "import.meta.url";
  const { code } = await transform(mapped, {
    banner: `const ownUrl = new URL("${specifierOf(output, path)}", ${base}).href;`,
    define: { "import.meta.url": "ownUrl" },
    charset: "utf8",
    sourcemap: "inline",
  });
  return code;
}

function withInlineMap(text, map, rename) {
  const { sources, ...rest } = JSON.parse(map);
  const json = JSON.stringify({ ...rest, sources: sources.map(rename) });
  return `${text}//# sourceMappingURL=data:application/json;base64,${Buffer.from(json).toString("base64")}\n`;
}

/** Joins `entry` and the modules that `moduleAt` gives. Whatever else they import stays an import. */
async function join(output, entry, moduleAt) {
  const setup = (bundler) => {
    bundler.onResolve({ filter: /./ }, ({ kind, path, importer, namespace }) => {
      if (!isRelative(path)) return { path, external: true };
      const target = resolve(namespace === "dist" ? importer : output, path);
      return kind === "import-statement" && moduleAt(target) !== undefined
        ? { path: target, namespace: "dist" }
        : { path: specifierOf(output, target), external: true };
    });
    bundler.onLoad({ filter: /./ }, async ({ path }) => ({
      contents: await movedTo(output, path, moduleAt(path)),
    }));
  };
  const { outputFiles } = await build({
    stdin: { contents: entry },
    bundle: true,
    write: false,
    outfile: output,
    sourcemap: "external",
    format: isCommonJs(output) ? "cjs" : "esm",
    banner: isCommonJs(output) ? { js: '"use strict";' } : {},
    platform: "node",
    charset: "utf8",
    plugins: [{ name: "dist", setup }],
  });
  const [map, { text }] = outputFiles;
  return { text, map: map.text };
}

/** Takes `{ text, map, imports, exports }` by path within dist/, and gives the files that are new or replaced. */
export async function pack(modules) {
  const stubs = new Map();
  const joined = new Map();
  for (const { path: output, root, except } of PACKS) {
    const isFree = (path) =>
      path.startsWith(`${posix.dirname(output)}/`) && path !== except && !stubs.has(path);
    const members = new Set(importedBy(root, modules).filter(isFree));
    const reExport = (path, from, rename) => {
      const { text, exports } = modules.get(path);
      if (/^export \* from/m.test(text))
        throw new Error(`The kernel loads ${path}, so it has to name its exports.`);
      const names = exports.map((name) => rename([name, packedName(path, name)]).join(" as "));
      return `export { ${names.join(", ")} } from "${from}";\n`;
    };
    const entry = [...members].map((path) => reExport(path, specifierOf(output, path), (pair) => pair));
    const moduleAt = (path) => (members.has(path) ? modules.get(path) : stubs.get(path));
    joined.set(output, await join(output, entry.join(""), moduleAt));
    for (const path of members)
      stubs.set(path, { text: reExport(path, specifierOf(path, output), (pair) => pair.reverse()) });
  }
  for (const { path: output, root, copies } of ENTRIES) {
    const moduleAt = (path) => (copies.test(path) ? modules.get(path) : stubs.get(path));
    joined.set(output, await join(output, `export * from "${specifierOf(output, root)}";`, moduleAt));
  }
  return new Map([...joined, ...stubs]);
}
