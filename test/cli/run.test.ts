import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test, vi } from "vitest";
import { notebookHtml } from "../../cli/notebook/html.js";
import { readNotebook, textOf } from "../../cli/notebook/ipynb.js";
import { parseParameters } from "../../cli/notebook/parameters.js";
import { temporaryFolder } from "../kernel/session.js";
import { cellflow, startCellflow, writeTestNotebook } from "./cellflow.js";

const cwd = temporaryFolder();
afterAll(() => rmSync(cwd, { recursive: true }));

const at = (name: string) => join(cwd, name);
const run = (...args: string[]) => cellflow(["run", ...args], { cwd, env: { PATH: "" } });
const outputsIn = (name: string) => readNotebook(at(name)).cells.map((cell) => cell.outputs);
const tagged = (tag: string, source: string) => ({ source, metadata: { tags: [tag] } });

test("it runs in the notebook's folder, prints the results, and leaves the file alone", async () => {
  mkdirSync(at("inner"));
  writeFileSync(at("inner/tax.ts"), "export const tax: number = 25;");
  writeTestNotebook(at("inner/a.ipynb"), [
    'import { tax } from "./tax.ts"; console.log("hi")',
    "",
    "tax * 2",
  ]);
  const before = readFileSync(at("inner/a.ipynb"), "utf8");
  expect(await run("inner/a.ipynb")).toMatchObject({
    code: 0,
    stdout: "hi\n50\n",
    stderr: expect.stringContaining("[2/2] tax * 2"),
  });
  expect(readFileSync(at("inner/a.ipynb"), "utf8")).toBe(before);
});

test("it saves outputs as a front end would have them, through a link, keeping what it does not know", async () => {
  writeTestNotebook(at("real.ipynb"), [
    { source: 'const slot = display.slot(); slot.text("old")', metadata: { custom: { a: 1 } } },
    'console.log("gone"); display.clear({ wait: true }); console.log("a"); slot.text("new"); console.log("b")',
    tagged("raises-exception", "throw 1"),
    tagged("skip-execution", "throw 2"),
  ]);
  symlinkSync(at("real.ipynb"), at("link.ipynb"));
  const { mode } = statSync(at("real.ipynb"));
  expect(await run("link.ipynb", "-o", "link.ipynb", "--quiet")).toEqual({ code: 0, stdout: "", stderr: "" });
  expect(outputsIn("real.ipynb")).toEqual([
    [{ output_type: "display_data", data: { "text/plain": ["new"] }, metadata: {} }],
    [{ output_type: "stream", name: "stdout", text: ["a\n", "b\n"] }],
    [expect.objectContaining({ output_type: "error" })],
    [],
  ]);
  expect(readNotebook(at("real.ipynb")).cells[0]!.metadata).toEqual({ custom: { a: 1 } });
  expect([lstatSync(at("link.ipynb")).isSymbolicLink(), statSync(at("real.ipynb")).mode]).toEqual([
    true,
    mode,
  ]);
  expect(readdirSync(cwd).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

describe("a run that stops writes what it has, with no stale output after it", () => {
  const stale = {
    source: "3",
    execution_count: 9,
    outputs: [{ output_type: "stream" as const, name: "stdout", text: "stale" }],
  };

  test.each([
    ["an error", 'throw new TypeError("no")', [], "TypeError"],
    ["a timeout", "for (;;) {}", ["--timeout", "0.5", "--allow-errors"], "TimeoutError"],
    ["the kernel's death", 'process.kill(process.pid, "SIGKILL")', [], "DeadKernelError"],
  ])("at %s", async (_, code, flags, ename) => {
    writeTestNotebook(at("stops.ipynb"), [code, stale]);
    const ended = await run("stops.ipynb", "-o", "new/out.ipynb", ...flags);
    expect([ended.code, ended.stderr]).toEqual([
      1,
      expect.stringMatching(new RegExp(`${ename}.*failed at \\[1/2\\]`, "s")),
    ]);
    expect(outputsIn("new/out.ipynb")).toEqual([
      expect.arrayContaining([expect.objectContaining({ ename })]),
      [],
    ]);
  });

  test("at Ctrl-C", async () => {
    writeTestNotebook(at("long.ipynb"), [
      'import fs from "node:fs"; fs.writeFileSync("started", ""); for (;;) {}',
      stale,
    ]);
    const { child, ended } = startCellflow(["run", "long.ipynb", "-o", "long.ipynb"], { cwd });
    await vi.waitUntil(() => existsSync(at("started")), { timeout: 50_000 });
    child.kill("SIGINT");
    expect((await ended).code).toBe(130);
    expect(outputsIn("long.ipynb")).toMatchObject([[{ ename: "KeyboardInterrupt" }], []]);
  });
});

test("--allow-errors marks and lists the cells that failed, but for one that is meant to", async () => {
  writeTestNotebook(at("allowed.ipynb"), ["null.x", tagged("raises-exception", "throw 1"), "1 + 2"]);
  const { code, stdout, stderr } = await run("allowed.ipynb", "--allow-errors");
  expect([code, stdout]).toEqual([0, "3\n"]);
  expect(stderr.match(/^.*\(failed after/gm)).toEqual(["[1/3] null.x  (failed after"]);
  expect(stderr).toMatch(/Ran 3 cells in .*\n1 cell failed:\n\[1\/3\] null.x\n$/);
});

describe("parameters", () => {
  test("go in after the first of two tagged cells", async () => {
    writeTestNotebook(at("two.ipynb"), [tagged("parameters", "let a = 1;"), tagged("parameters", "a * 10")]);
    expect((await run("two.ipynb", "-p", "a=2")).stdout).toMatch(/^20$/m);
  });

  test("win over the tagged cell, over a node's default and over %config, also on a second run", async () => {
    writeTestNotebook(at("p.ipynb"), [
      tagged("parameters", 'const rate = 1, label = "none";\n%config region=US'),
      `%%cell_to_module m
       @config.when({ region: "US" }) function base__us() { return 1; }
       @config.when({ region: "EU" }) function base__eu() { return 100; }
       function total(base: number, rate: number, bonus = 0) { return base * rate + bonus; }`,
      "console.log(total, rate, label)",
    ]);
    const label = 'a "b" // c=d\n%flow';
    const flags = ["-p", "region=EU", "-p", "bonus=5", "-p", `label=${label}`, "-o", "p.ipynb"];
    for (const rate of [2, 3]) {
      expect(await run("p.ipynb", ...flags, "-p", `rate=${rate}`, "-q")).toEqual({
        code: 0,
        stdout: "",
        stderr: "",
      });
      const printed = outputsIn("p.ipynb")[3]!.find((output) => output.output_type === "stream");
      expect(textOf(printed?.text)).toBe(`${100 * rate + 5} ${rate} ${label}\n`);
    }
  });

  test("a misspelt one gets a warning", async () => {
    writeTestNotebook(at("typo.ipynb"), [tagged("parameters", "const rate = 1")]);
    expect((await run("typo.ipynb", "-p", "rtae=2")).stderr).toContain(
      'parameter "rtae". Did you mean "rate"?',
    );
  });

  test("are JSON where that loses nothing, and otherwise text", () => {
    const given = [
      "a=1.5",
      "b=true",
      'c=["x"]',
      "d=007",
      "e=12345678901234567890",
      'f="1"',
      "g=",
      "h=2024-01-02",
    ];
    expect([...parseParameters(given).values()]).toEqual([
      1.5,
      true,
      ["x"],
      "007",
      "12345678901234567890",
      "1",
      "",
      "2024-01-02",
    ]);
    for (const wrong of ["rate", "class=1", "a-b=1", "a;b=1", "a=[1,"])
      expect(() => parseParameters([wrong])).toThrow();
  });
});

describe("reading", () => {
  const text = JSON.stringify({
    nbformat: 4,
    nbformat_minor: 0,
    metadata: {},
    cells: [{ cell_type: "raw", metadata: {}, source: ["é\n", "b"] }],
  });

  test.each([
    ["UTF-8 with a byte-order mark", Buffer.from(`\uFEFF${text}`)],
    ["UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le")],
  ])("takes %s", (_, bytes) => {
    writeFileSync(at("read.ipynb"), bytes);
    expect(textOf(readNotebook(at("read.ipynb")).cells[0]!.source)).toBe("é\nb");
  });

  test.each([
    ["", "it is empty"],
    [text.slice(0, 30), "not JSON"],
    ["{\n<<<<<<< HEAD\n", "merge conflict"],
    ['{ "nbformat": 3 }', "format is 3"],
    ['{ "nbformat": 4, "cells": [{ "cell_type": "code" }] }', '"source" of cell 1'],
    [text.replace("raw", "Code"), 'unknown type "Code"'],
    [Buffer.from(text, "latin1"), "not UTF-8"],
  ])("refuses a broken file with the reason (%#)", (contents, reason) => {
    writeFileSync(at("read.ipynb"), contents);
    expect(() => readNotebook(at("read.ipynb"))).toThrow(reason);
  });

  test("refuses a Python notebook, and a page that would overwrite the notebook", async () => {
    writeTestNotebook(at("py.ipynb"), ["print(1)"], {
      metadata: { kernelspec: { name: "python3", language: "python" } },
    });
    expect(await run("py.ipynb")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("python notebook"),
    });
    expect((await run("py.ipynb", "--html", "./py.ipynb")).code).toBe(2);
  });
});

test("the page embeds its images, and keeps code and printed text as text", () => {
  writeFileSync(at("my logo.png"), Buffer.from([1, 2, 3]));
  const chart = { "application/vnd.vegalite.v5+json": {}, "image/svg+xml": "<svg/>", "text/plain": '"><x>' };
  writeTestNotebook(at("page.ipynb"), [
    {
      cell_type: "markdown",
      source: "# A <i>\n![](my%20logo.png) ![](attachment:a.png)",
      attachments: { "a.png": { "image/png": "BAUG" } },
    },
    {
      source: '%show <x>\n"<x>"',
      outputs: [
        { output_type: "stream", name: "stdout", text: "1%\r\u001b[31m<x>\u001b[0m" },
        { output_type: "display_data", data: chart, metadata: {} },
      ],
    },
  ]);
  const html = notebookHtml(readNotebook(at("page.ipynb")), { title: "page", directory: cwd });
  expect(html).toContain("<title>A &lt;i&gt;</title>");
  expect(html).toContain('<pre class=""><span class="ansi-red">&lt;x&gt;</span></pre>');
  expect(html.match(/(?<=src="data:image\/)[^"]+/g)).toEqual([
    "png;base64,AQID",
    "png;base64,BAUG",
    `svg+xml;base64,${btoa("<svg/>")}`,
  ]);
  expect(html).not.toContain("<x>");
});
