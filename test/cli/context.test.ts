import { join } from "node:path";
import { expect, test } from "vitest";
import { readContext } from "../../cli/flows/context.js";
import { writeFiles } from "./flows.js";

const read = (contents: string | Buffer, name = "context.json") =>
  readContext(join(writeFiles({ [name]: contents }), name));

const PLAIN =
  '{"outputs":["a"],"config":{"k":"é//"},"inputs":{"n":-1.5,"xs":[true,null]},"overrides":{"b":2}}';
const HAMILTON = PLAIN.replace("outputs", "HAMILTON_FINAL_VARS").replace(
  /config|inputs|overrides/g,
  (key) => `HAMILTON_${key.toUpperCase()}`,
);

test.each([
  ["Hamilton's keys", HAMILTON],
  ["a byte-order mark", `\uFEFF${PLAIN}`],
  ["UTF-16", Buffer.from(`\uFEFF${PLAIN}`, "utf16le")],
  ["comments", `// Why.\r\n${PLAIN.replace(",", ", /* How. */")} // Done.`],
  ["trailing commas", PLAIN.replaceAll("}", ",}")],
  ["single quotes and bare keys", PLAIN.replace('"inputs"', "inputs").replaceAll('"', "'")],
])("a context may have %s", async (_, contents) => {
  expect(await read(contents)).toEqual(JSON.parse(PLAIN));
});

test("an integer too long for a number keeps its digits", async () => {
  expect((await read('{"inputs":{"id":9007199254740993}}')).inputs).toEqual({ id: 9007199254740993n });
});

test("a module gives a context that JSON cannot hold", async () => {
  const context = await read("export const HAMILTON_INPUTS = { day: new Date(0) };", "context.ts");
  expect(context.inputs).toEqual({ day: new Date(0) });
});

test.each([
  ["", /is empty/],
  ["[]", /has to hold one object/],
  ['{"input":{}}', /unknown key "input". Did you mean "inputs"/],
  ['{"outputs":"a"}', /has to be a list of names/],
  ['{"inputs":{},"HAMILTON_INPUTS":{}}', /under two keys/],
  ['{"inputs":{"a":1,"a":2}}', /"a" is given twice/],
  ['{"inputs":{"a":US}}', /not a JSON value/],
  ['{"inputs":{"a":1', /not JSON/],
  [String.raw`{"inputs":{"a":"C:\data"}}`, /no escape \\d/],
])("the context %s is refused with its reason", async (contents, reason) => {
  await expect(read(contents)).rejects.toThrow(reason);
});
