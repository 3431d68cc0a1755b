import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { builtKernelSpec, startSession } from "./session.js";

let session;
beforeAll(async () => {
  session = await startSession();
  await session.run("%typecheck off");
});
afterAll(() => session.stop());

const drawnAs = (bundle) => `({ [Symbol.for("Jupyter.display")]: () => ${bundle} })`;

describe("outputs", () => {
  test("half of a surrogate pair becomes U+FFFD, and text that only looks like one stays", async () => {
    const { stdout, displays, reply } = await session.run(
      'const half = "😀".slice(0, 1); console.log(half, "😀", String.raw`\\ud83d`); display.json({ [half]: half }); throw new Error(half)',
    );
    expect(stdout).toBe("\uFFFD 😀 \\ud83d\n");
    expect([displays[0]["application/json"], reply.evalue]).toEqual([{ "\uFFFD": "\uFFFD" }, "\uFFFD"]);
  });

  test.each([
    [
      '({ "image/png": Buffer.from("ab"), "image/svg+xml": Buffer.from("<svg/>") })',
      { "image/png": "YWI=", "image/svg+xml": "<svg/>" },
    ],
    ['"bare"', { "text/plain": "bare" }],
    ['({ "text/plain": 5, "text/html": null })', { "text/plain": "5" }],
  ])("the bundle %s is encoded", async (bundle, expected) => {
    expect((await session.run(drawnAs(bundle))).result).toEqual(expected);
  });

  test.each([
    [drawnAs("5"), "has to return an object by MIME type"],
    [drawnAs('({ html: "x" })'), "keys are types"],
    [drawnAs('({ "text/html": {} })'), "has to be text or bytes"],
    ['display.html("x".repeat(2e7))', "the most is 30,000,000"],
  ])("%s is refused", async (code, reason) => {
    expect((await session.run(code)).error).toContain(reason);
  });

  test.each(['"x".repeat(5e6)', '"x\\n".repeat(1e5)'])("an error of %s is cut", async (message) => {
    const { reply } = await session.run(`throw new Error(${message})`);
    expect(reply.evalue).toMatch(/^x/);
    expect(JSON.stringify(reply).length).toBeLessThan(100_000);
  });

  test("child processes and native code print into the cell, in order", async () => {
    const { stdout, stderr } = await session.run(`console.log("a");
      require("node:child_process").execSync("echo b; echo é >&2", { stdio: "inherit" });
      console.log("c");
      require("node:fs").writeSync(1, "d\\n");`);
    expect([stdout, stderr]).toEqual(["a\nb\nc\nd\n", "é\n"]);
  });
});

test("a silent request does not change the lines that a later traceback quotes", async () => {
  await session.run("function fails() {\n  throw new Error('from the cell');\n}");
  await session.run("1;\n'from the silent one'", { content: { silent: true } });
  const { error } = await session.run("fails()");
  expect(error).toContain("throw new Error('from the cell')");
  expect(error).not.toContain("silent one");
});

test("after an interrupt while idle, a timer can still run the flow", async () => {
  await session.run("%%module idle\nfunction one() { return 1; }");
  await session.run(
    'const later = () => new Promise((done) => { const t = setInterval(() => require("fs").existsSync("go") && (clearInterval(t), done(flow.execute(["one"]))), 5); }); const ran = later();',
  );
  await session.kernel.interrupt();
  await session.kernel.request("is_complete_request", { code: "" });
  writeFileSync(join(session.directory, "go"), "");
  expect((await session.run("await ran")).text).toBe("{ one: 1 }");
});

test.each(["a?", "a.b??", "!ls -la"])("%s is complete in a console", async (code) => {
  expect((await session.kernel.request("is_complete_request", { code })).reply.status).toBe("complete");
});

test("VS Code's cell ids retire nothing, and it gets JSON lists as text", async () => {
  const metadata = { cellId: "vscode-notebook-cell:/a.ipynb#W0sZmlsZQ%3D%3D" };
  await session.run("%%module kept\nfunction kept() { return 1; }", { metadata });
  const { text, displays } = await session.run("display.json([1, 2]); display.json({ a: 1 }); kept", {
    metadata,
  });
  expect([text, displays.map((bundle) => "application/json" in bundle)]).toEqual(["1", [false, true]]);
});

describe("the shell", () => {
  const AWKWARD = "a b; $(echo no) `no` ' \" * \\";

  test.each([
    ['!printf "[%s]" {word} $word', `[${AWKWARD}][${AWKWARD}]`],
    [`!printf "[%s]" "<{word}>" '<{word}>' '$word'`, `[<${AWKWARD}>][<${AWKWARD}>][$word]`],
    ['!printf "[%s]" {["a b", 2]} {{word}} $$NOTHING_SET.', "[a b][2][{word}][.]"],
    ["!echo a b | awk '{print $2}'", "b\n"],
    ["!echo 1\nconsole.log(2)\n!echo 3", "1\n2\n3\n"],
    ["!echo", "\n"],
    ["!cd /tmp && echo", "\n"],
    ["const lines = !echo x; echo y\nconsole.log(lines)", "[ 'x', 'y' ]\n"],
    ["%env CELLFLOW_TEST={1 + 1} it's\n!echo $CELLFLOW_TEST", "2 it's\n"],
  ])("%j prints", async (code, expected) => {
    await session.run(`const word = ${JSON.stringify(AWKWARD)};`);
    expect(await session.run(code)).toMatchObject({ stdout: expected, error: undefined });
  });

  test.each([
    ["!word", "false"],
    ["const no = !word\nno", "false"],
    ["const fresh = 0;\n!fresh", "true"],
    ["!function () { return 0; }()", "true"],
    ["true &&\n!undefined", "true"],
    ["!/a/.test('b')", "true"],
    ["`\n!echo`", "'\\n!echo'"],
    ["%env CELLFLOW_TEST value\n%env CELLFLOW_TEST", "'value'"],
  ])("%j is a value", async (code, expected) => {
    await session.run('const word = "x";');
    expect((await session.run(code)).text).toBe(expected);
  });

  test.each([
    ["const okay = true;\nconst missing = !oky", 'oky is not defined. Did you mean "okay"?'],
    ["const missing = !oky || true;", "oky is not defined"],
    ["!oky.length", "oky is not defined"],
    ['const missing = !exists("x")', "exists is not defined"],
    ['const missing = !test ("x")', "test is not defined"],
  ])("%j fails as TypeScript", async (code, expected) => {
    expect((await session.run(code)).error).toContain(`ReferenceError: ${expected}`);
  });

  test("a failing command is told, a secret is hidden, and an interrupt ends a pipeline", async () => {
    expect((await session.run("!exit 3")).displays[0]["text/plain"]).toContain("exit code 3");
    const { displays } = await session.run("%env A_TOKEN=hush\n%env");
    expect(JSON.stringify(displays)).not.toContain("hush");
    const onMessage = ({ content }) => content.text && session.kernel.interrupt();
    const { stdout, error } = await session.run("!sh -c 'echo $$$$; exec sleep 100' | cat", { onMessage });
    expect(error).toContain("interrupted");
    await expect
      .poll(async () => (await session.run(`!ps -o stat= -p ${Number(stdout)}`)).stdout)
      .not.toMatch(/^[SR]/);
  });
});

test("a cell that fills the heap is stopped, and the kernel goes on", async () => {
  const { argv, ...spec } = builtKernelSpec();
  const small = await startSession({
    spec: { ...spec, argv: argv.toSpliced(1, 0, "--max-old-space-size=1000") },
  });
  onTestFinished(() => small.stop());
  await small.run("const kept = 1;");
  expect(
    (await small.run("{ const all = []; for (;;) all.push(Array.from({ length: 1e4 }, (_, i) => i)); }"))
      .error,
  ).toMatch(/MemoryError.*nearly fill/);
  expect((await small.run("kept")).text).toBe("1");
});

test("a kernel that crashes leaves its last words in the log", async () => {
  const doomed = await startSession();
  onTestFinished(() => doomed.stop());
  await doomed
    .run('require("fs").writeSync(2, "last words"); process.kill(process.pid, "SIGKILL")')
    .catch(() => {});
  await expect.poll(() => doomed.kernel.log).toContain("last words");
});
