import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../magics/notebook.js";
import { builtKernelSpec, startSession } from "./session.js";

async function start(options = {}) {
  const session = await startSession(options);
  onTestFinished(() => session.stop());
  const textOf = async (...cells: string[]) => {
    let text;
    for (const cell of cells) {
      const run = await session.run(cell);
      expect(run.error).toBeUndefined();
      text = run.text;
    }
    return text;
  };
  return { ...session, textOf };
}

test("folders that share a cache each get their own data, and keep their own entries", async () => {
  const home = temporaryFolder();
  for (const name of ["a", "b"]) {
    mkdirSync(join(home, name));
    writeFileSync(join(home, name, "data.csv"), `x\n${name}\n`);
  }
  const module = `%%module m
    import { resolve } from "node:path";
    async function direct() { console.log("ran"); return (await read.csv("data.csv")).row(0)[0]; }
    function path() { return resolve("data.csv"); }
    async function indirect(path) { return (await read.csv(path)).row(0)[0]; }`;
  const seen = [];
  for (const name of ["a", "b", "a"]) {
    const session = await start({ cwd: join(home, name) });
    await session.textOf("%cache on ../cache", module);
    const { text, stdout } = await session.run("[direct, indirect]");
    seen.push([text, stdout]);
    if (seen.length === 3) expect(await session.textOf('process.chdir("../b")', "[direct]")).toBe("[ 'b' ]");
  }
  expect(seen).toEqual([
    ["[ 'a', 'a' ]", "ran\n"],
    ["[ 'b', 'b' ]", "ran\n"],
    ["[ 'a', 'a' ]", ""],
  ]);
});

test("old versions of a closure or a private field go before the heap is full", async () => {
  const spec = builtKernelSpec();
  const session = await start({ spec: { ...spec, env: { NODE_OPTIONS: "--max-old-space-size=700" } } });
  await session.textOf("%cache budget 200MB");
  for (let edit = 0; edit < 24; edit++) {
    const made = edit < 12 ? "() => big[0]" : "new (class { #big = big; })()";
    const module = `%%module m\nfunction f() { const big = Array(1e7).fill(${edit}.5); return ${made}; }`;
    expect(await session.textOf(module, "[typeof f]")).toBe(edit < 12 ? "[ 'function' ]" : "[ 'object' ]");
  }
});

test("an array with one item at a huge index is passed, stored and sent to a thread", async () => {
  const session = await start();
  const module = `%%module m
    function a() { const a = []; a[2e9] = { n: 1 }; return a; }
    function b(a) { return [a.length, a[2e9].n]; }`;
  expect(await session.textOf("%cache on", module, "b")).toBe("[ 2000000001, 1 ]");
  expect(await session.textOf("%adapter threads", "%recompute a b", "b")).toBe("[ 2000000001, 1 ]");
  expect(await session.textOf("a")).toContain("2000000000 empty items");
});

test("an interrupt during a cache write leaves no draft", async () => {
  const session = await start();
  await session.textOf(
    "%cache on cache",
    "%%module m\nfunction f() { return 1; }",
    // Node's own module, so that the cache's write stops halfway until it is interrupted.
    `const { createRequire, syncBuiltinESMExports } = await import("node:module");
     const fs = createRequire(process.cwd() + "/")("fs");
     fs.appendFileSync = () => { fs.writeFileSync("halfway", ""); for (;;); };
     syncBuiltinESMExports();`,
  );
  const running = session.run("f");
  await expect.poll(() => readdirSync(session.directory), { timeout: 60_000 }).toContain("halfway");
  const entries = () => readdirSync(join(session.directory, "cache/v1"));
  expect(entries()).toEqual([expect.stringMatching(/\.tmp$/)]);
  await session.kernel.interrupt();
  await running;
  await expect.poll(entries, { timeout: 60_000 }).toEqual([]);
});

test("the type check knows the APIs of the running Node, and no newer ones", async () => {
  const { TypeHost } = await import("../../dist/src/compiler/type-host.js");
  const path = `${temporaryFolder()}/a.ts`;
  const text = 'import fs from "node:fs";\nfs.readFileSync;\nfs.globSync;\nfs.mkdtempDisposableSync;';
  const problems = new TypeHost({}).open(new Map([[path, { text }]])).getSemanticDiagnostics(path);
  const fs = await import("node:fs");
  expect(problems.map(({ start, length }) => text.slice(start, start + length))).toEqual(
    ["globSync", "mkdtempDisposableSync"].filter((name) => !(name in fs)),
  );
});
