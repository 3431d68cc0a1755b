import { describe, expect, it } from "vitest";
import { read } from "../../src/index.js";
import { exactly, scratch } from "./files.js";

const { file, warnings } = scratch();

const LINES = [
  '{"id": 1, "name": "José // ,]", "day": "2024-03-14"}',
  '{"name": "007", "id": 2, "day": null}',
];
const LIST = `[\n${LINES.join(",\n")}\n]`;
const FRAME = {
  id: ["Int64", "1", "2"],
  name: ["String", "José // ,]", "007"],
  day: ["Date", "2024-03-14", null],
};

describe.each(["json", "ndjson"] as const)("read.%s", (format) => {
  it.each<[string, string | Buffer]>([
    ["a list", LIST],
    ["a list on one line", LIST.replaceAll("\n", "")],
    ["lines", LINES.join("\n")],
    ["lines with blanks and Windows ends", `\r\n${LINES.join("\r\n  \r\n")}\r\n`],
    ["lines that end in commas", `${LINES.join(",\n")},\n`],
    ["a byte-order mark", `\ufeff${LIST}`],
    ["UTF-16", Buffer.from(`\ufeff${LINES.join("\n")}`, "utf16le")],
    ["comments and a last comma", `// note\n/* more */${LIST.replace("\n]", ", // end\n]")}`],
  ])("reads %s", async (_, contents) => {
    expect(exactly(await read[format](file(contents)))).toEqual(FRAME);
    expect(warnings).toEqual([]);
  });

  it("names the line of a fault", async () => {
    const broken = [...LINES, '{"id": 3, "name": oops, "day": null}', ...LINES];
    const text = format === "json" ? `[${broken.join(",\n")}]` : broken.join("\n");
    await expect(read[format](file(text))).rejects.toThrow(/line 3 is not valid JSON/);
  });
});

describe("JSON values", () => {
  const frame = async (text: string) => exactly(await read.json(file(text)));

  it("keep every digit, and Python's NaN", async () => {
    expect(
      await frame('[{"a": 9007199254740993, "b": NaN, "c": 99999999999999999999}, {"a": 1, "b": -Infinity}]'),
    ).toEqual({
      a: ["Int64", "9007199254740993", "1"],
      b: ["Float64", "NaN", "-inf"],
      c: ["String", "99999999999999999999", null],
    });
  });

  it("are not lost when a key or a decimal first appears far down", async () => {
    const records = [...Array.from({ length: 5000 }, () => ({ a: 1 })), { a: 1.5, b: "x" }];
    const { a, b } = await frame(JSON.stringify(records));
    expect([a![0], a!.at(-1), b!.at(-1)]).toEqual(["Float64", "1.5", "x"]);
  });

  it("become lists and structs", async () => {
    expect(
      await frame(
        '[{"l": [], "s": {"x": 1}}, {"l": null, "s": null}, {"l": [[1], [2.5, null]], "s": {"y": ["a"]}}]',
      ),
    ).toEqual({
      l: ["List", [], null, [[1], [2.5, null]]],
      s: ["Struct", { x: 1, y: null }, null, { x: null, y: ["a"] }],
    });
    // polars hands a null struct to JavaScript as one of nulls.
    expect((await read.json(file('[{"s": {"x": 1}}, {"s": null}]'))).getColumn("s").nullCount()).toBe(1);
    expect(await frame('[{"l": [], "s": {}}]')).toEqual({ l: ["List", []], s: ["String", "{}"] });
  });

  it("of several kinds become text, with a note", async () => {
    expect(await frame('[{"a": 1, "l": [1, "x"]}, {"a": {"b": 2}, "l": []}]')).toEqual({
      a: ["String", "1", '{"b":2}'],
      l: ["List", ["1", "x"], []],
    });
    expect(warnings).toEqual([expect.stringMatching(/"a" mixes number and object.*\n.*"l\[\]" mixes/)]);
  });

  it("that are text stay text, unless a type is declared", async () => {
    const path = file('[{"a": "1.5", "b": "", "c": "03/04/2024"}]');
    await expect(read.json(path)).rejects.toThrow(/dateOrder/);
    expect(exactly(await read.json(path, { types: { c: "text" } }))).toMatchObject({
      a: ["String", "1.5"],
      b: ["String", ""],
    });
    expect(exactly(await read.json(path, { types: { a: "number" }, dateOrder: "dmy" })).a).toEqual([
      "Float64",
      "1.5",
    ]);
  });
});

it("gives plain data for what is no list of records, and either form on request", async () => {
  const path = file('{"rate": 2, "data": {"items": [{"a": 1}], "columns": {"a": [1, 2]}}}');
  expect(await read.json(path)).toMatchObject({ rate: 2 });
  expect(exactly(await read.json(path, { at: "data.items" }))).toEqual({ a: ["Int64", "1"] });
  expect(await read.json(path, { at: "data.items", as: "data" })).toEqual([{ a: 1 }]);
  expect(exactly(await read.json(path, { at: "data.columns", as: "frame" }))).toEqual({
    a: ["Int64", "1", "2"],
  });
  expect(exactly(await (await read.json(path, { at: "data.items", lazy: true })).collect())).toEqual({
    a: ["Int64", "1"],
  });
  await expect(read.json(path, { at: "data.item" })).rejects.toThrow(/Did you mean "items"/);
  await expect(read.json(file(""))).rejects.toThrow(/is empty/);
});
