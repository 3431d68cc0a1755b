import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Message } from "../../kernel/protocol/wire.js";
import { startSession, type CellRun, type Session } from "./session.js";

let session: Session;
beforeAll(async () => void (session = await startSession()));
afterAll(() => session.stop());

const outputsOf = ({ messages }: CellRun) =>
  messages
    .slice(2, -1)
    .map(({ content }) => content.text ?? (content.data as Record<string, string>)["text/plain"]);

describe("printing", () => {
  test("console, the process's streams and displays keep their order, promised displays included", async () => {
    const run = await session.run(`console.log("a"); process.stdout.write("b"); console.error("c");
      display({ [Symbol.for("Jupyter.display")]: () => new Promise((done) => setTimeout(done, 20, { "text/plain": "d" })) });
      console.log("e"); 6`);
    expect(outputsOf(run).join("")).toBe("a\nbc\nde\n6");
    expect(run.stderr).toBe("c\n");
  });

  test("a character that is split over two writes arrives whole", async () => {
    const code = 'for (const byte of Buffer.from("é😀")) process.stdout.write(Uint8Array.of(byte))';
    expect((await session.run(code)).stdout).toBe("é😀");
  });

  test("a stream can be piped to stdout, which stays open", async () => {
    const { stdout } =
      await session.run(`import { pipeline } from "node:stream/promises"; import { Readable } from "node:stream";
      await pipeline(Readable.from(["a", "b"]), process.stdout); console.log("c")`);
    expect(stdout).toBe("abc\n");
  });

  test("100,000 lines all arrive, in order and in few messages", async () => {
    const { stdout, messages } = await session.run("for (let i = 0; i < 100_000; i++) console.log(i)");
    expect(stdout === Array.from({ length: 100_000 }, (_, index) => `${index}\n`).join("")).toBe(true);
    expect(messages.length).toBeLessThan(1000);
  });

  test("past the limits output is cut with one notice, and the cell runs on", async () => {
    const printed = await session.run(
      'for (let i = 0; i < 30; i++) process.stdout.write("x".repeat(999_999)); 1',
    );
    expect([printed.stdout.length, printed.stderr.match(/Output cut/g)?.length, printed.text]).toEqual([
      10_000_000,
      1,
      "1",
    ]);
    const shown = await session.run('for (let i = 0; i < 10_010; i++) display.text("x")');
    expect([shown.displays.length, shown.stderr.match(/Output cut/g)?.length]).toEqual([10_000, 1]);
  });

  test("a timer prints into the cell that set it, even while another runs", async () => {
    const streams: Message[] = [];
    const stop = session.kernel.subscribe(
      (message) => message.header.msg_type === "stream" && streams.push(message),
    );
    const first = await session.run(`let go = false;
      const ticked = { promise: new Promise((done) => {
        const timer = setInterval(() => { if (go) { clearInterval(timer); console.log("tick"); done(0); } }, 5);
      }) }`);
    const second = await session.run('go = true; await ticked.promise; console.log("mine")');
    stop();
    expect(second.stdout).toBe("mine\n");
    expect(streams[0]).toMatchObject({ content: { text: "tick\n" }, parent: first.messages[0]!.parent });
  });

  test("timers still take arguments and can be promisified", async () => {
    const code =
      'import { promisify } from "node:util"; await promisify(setTimeout)(1, 2) + await new Promise((done) => setImmediate(done, 3))';
    expect((await session.run(code)).text).toBe("5");
  });
});

describe("the kernel lives through", () => {
  test.each([
    [
      "an uncaught error",
      'setTimeout(() => { throw new Error("boom"); }); await new Promise((done) => setTimeout(done, 30))',
      /Uncaught.*boom/s,
    ],
    ["an unhandled rejection", 'void Promise.reject(new Error("boom"))', /Unhandled rejection.*boom/s],
    ["process.exit()", "process.exit(3)", /process\.exit\(3\) does not end the kernel/],
    ["a thrown value that has no text", "throw Object.create(null)", /./],
    ["a stack overflow", "const deep = (): number => deep() + 1; deep()", /RangeError/],
    [
      "a bundle that is not JSON",
      '({ [Symbol.for("Jupyter.display")]: () => ({ "application/json": { big: 1n } }) })',
      /BigInt/,
    ],
  ])("%s, and reports it", async (_, code, report) => {
    const { stderr, error } = await session.run(code);
    expect(error ?? stderr).toMatch(report);
    expect((await session.run("1 + 1")).text).toBe("2");
  });

  test("variables named like the things that it uses itself", async () => {
    const own = await startSession();
    await own.run(
      "const document = 1, process = 2, config = 3, display = 4, Symbol = 5, JSON = 6, setTimeout = 7, Buffer = 8",
    );
    const { text, stdout } = await own.run('console.log("ok"); document + process + config + display + JSON');
    await own.stop();
    expect([text, stdout]).toEqual(["16", "ok\n"]);
  });
});

describe("display", () => {
  test("has a form for each common type, always with plain text beside it", async () => {
    const { displays } =
      await session.run(`display.html("<b>x</b>"); display.markdown("*x*"); display.svg("<svg/>");
      display.png(Uint8Array.of(0, 1, 2, 3).subarray(1)); display.json({ a: [1] }); display.raw("text/csv", "a,b")`);
    expect(displays).toMatchObject([
      { "text/html": "<b>x</b>" },
      { "text/markdown": "*x*" },
      { "image/svg+xml": "<svg/>" },
      { "image/png": "AQID" },
      { "application/json": { a: [1] } },
      { "text/csv": "a,b" },
    ]);
    for (const bundle of displays) expect(bundle).toHaveProperty(["text/plain"]);
  });

  test("explains a path given in place of bytes", async () => {
    expect((await session.run('display.png("plot.png")')).error).toContain("readFileSync");
  });

  test("a slot is replaced from a later cell", async () => {
    const shown = (await session.run('const status = display.slot(); status.text("0%")')).messages[2]!;
    const updated = (await session.run('status.text("100%")')).messages[2]!;
    expect([shown.header.msg_type, updated.header.msg_type]).toEqual(["display_data", "update_display_data"]);
    expect(shown.content.transient).toEqual({ display_id: expect.any(String) });
    expect(updated.content).toMatchObject({
      data: { "text/plain": "100%" },
      transient: shown.content.transient,
    });
  });

  test("clear asks the front end to clear the cell", async () => {
    const { messages } = await session.run("display.clear({ wait: true })");
    expect(messages[2]).toMatchObject({ header: { msg_type: "clear_output" }, content: { wait: true } });
  });

  test("tslab's display API is there to import", async () => {
    const { messages, text } = await session.run(`import * as tslab from "tslab";
      tslab.display.html("<i>a</i>"); const live = tslab.newDisplay(); live.text("1"); live.text("2");
      Object.keys(tslab.versions).length`);
    expect(messages.slice(2, 5).map(({ header }) => header.msg_type)).toEqual([
      "display_data",
      "display_data",
      "update_display_data",
    ]);
    expect(text).toBe("3");
  });
});

test("a package that requires polars gets the kernel's copy", async () => {
  const folder = join(session.directory, "node_modules/uses-polars");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "index.js"), 'exports.theirs = require("nodejs-polars").Series;');
  expect((await session.run('import { theirs } from "uses-polars"; theirs === pl.Series')).text).toBe("true");
});

test("a package that imports one of the built files gets the module that the kernel runs", async () => {
  const folder = join(session.directory, "node_modules/uses-cellflow");
  const built = new URL("../../dist/src/driver/builder.js", import.meta.url);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), '{ "type": "module", "main": "index.js" }');
  writeFileSync(join(folder, "index.js"), `export { Builder as theirs } from "${built.href}";`);
  expect((await session.run('import { theirs } from "uses-cellflow"; theirs === Builder')).text).toBe("true");
});
