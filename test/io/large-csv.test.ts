import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { read } from "../../src/index.js";
import { surveyFile } from "../../src/io/csv/survey.js";
import type { Layout } from "../../src/io/csv/layout.js";
import { HEAD_BYTES } from "../../src/io/csv/read-csv.js";
import { exactly, scratch } from "./files.js";

const { file, warnings } = scratch();

const HEADER = "n,x,name,zip,day,ok\n";
const ROW = "12,1.5,some name,01234,2024-03-14,true\n";
const ROWS = Math.ceil((HEAD_BYTES * 1.2) / ROW.length);
const BODY = ROW.repeat(ROWS);
const lastRows = (columns: Record<string, unknown[]>) =>
  Object.entries(columns).map(([name, [type, ...values]]) => [name, type, values.slice(-3)]);

describe("a large file reads as a small one does, eagerly and lazily", () => {
  it.each([
    ["nothing unusual", ROW],
    ["a decimal", "1.25,1,a,1,2024-03-14,true\n"],
    ["a code", "007,1,a,1,2024-03-14,true\n"],
    ["a quoted code", '1,"007",a,1,2024-03-14,true\n'],
    ["a padded code", "1,  007,a,1,2024-03-14,true\n"],
    ["a phone number", "+4930123456,1,a,1,2024-03-14,true\n"],
    ["a huge integer", "99999999999999999999,1,a,1,2024-03-14,true\n"],
    ["missing values", "NA,n/a,NA,,-,NULL\n"],
    ["padding and empty quotes", '1,1, a ,"",2024-03-14,TRUE\n'],
    ["padding at the end only", "1,1,a ,1,2024-03-14,true\n"],
    ["another way to write dates", "1,1,a,1,04/13/2024,true\n"],
    ["a short year", "1,1,a,1,24-03-14,true\n"],
    ["a date that does not exist", "1,1,a,1,2024-02-30,true\n"],
    ["a quoted line break", '1,1,"a,\n05",1,2024-03-14,true\n'],
    ["stray quotes", '1,1,5" a,1,2024-03-14,true\n1,1,6" b,1,2024-03-14,true\n'],
    ["blank rows", "\n,,,,,\n"],
    ["a Windows-1252 letter", "1,1,Jos\xe9,1,2024-03-14,true\n"],
    ["totals", `${ROW}Total,3,,,,\n`],
    ["a footnote", `${ROW}\nSource: a survey\n`],
  ])("with %s far down", async (_, end) => {
    const [small, large] = [ROW.repeat(5), BODY].map((body) =>
      file(Buffer.from(HEADER + body + end, "latin1")),
    );
    const expected = exactly(await read.csv(small!));
    const notes = warnings.splice(0).length;
    const eager = exactly(await read.csv(large!));
    expect(lastRows(eager)).toEqual(lastRows(expected));
    expect(eager.n).toHaveLength(expected.n!.length - 5 + ROWS);
    expect(warnings).toHaveLength(notes);
    expect(exactly(await (await read.csv(large!, { lazy: true })).collect())).toEqual(eager);
  });

  it.each<[string, (text: string) => string | Buffer]>([
    ["a mark and a title", (text) => `\ufeffTitle\n\n${text}`],
    ["a title of two lines in quotes", (text) => `"A\ntitle"\n\n${text}`],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["decimal commas", (text) => `sep=;\n${text.replaceAll(",", ";").replaceAll(".", ",")}`],
    ["Windows line ends", (text) => text.replaceAll("\n", "\r\n")],
    ["old Mac line ends", (text) => text.replaceAll("\n", "\r")],
    ["a separator ending the data lines", (text) => text.replaceAll("true\n", "true,\n")],
  ])("with %s", async (_, change) => {
    const clean = await read.csv(file(HEADER + BODY));
    const frame = await read.csv(file(change(HEADER + BODY), "a [1]/DATA.TXT"));
    expect(frame.dtypes.map(String)).toEqual(clean.dtypes.map(String));
    expect(frame.frameEqual(clean)).toBe(true);
  });
});

it.each([
  ["2024-03-14 01:02:03", "2024-03-14T01:02:03.25"],
  ["2024-03-14T01:02:03.123456", "2024-03-14T01:02:03"],
  ["2024-03-14T01:02:03Z", "2024-03-14 01:02:03.5+00:00"],
  ["2024-03-14T01:02:03Z", "2024-03-14T01:02:03+01:00"],
  ["2024-03-14 01:02:03", "2024-03-14 01:02:03.000001"],
  ["2024-03-14", "2024-03-14 01:02:03"],
])("reads many times like %s and one like %s as it reads a few", async (usual, last) => {
  const [small, large] = [5, 3000].map((rows) =>
    file(`at,pad\n${`${usual},${"x".repeat(90)}\n`.repeat(rows)}${last},x\n`),
  );
  const expected = lastRows(exactly(await read.csv(small!)));
  expect(expected[0]![1]).toBe("Datetime");
  expect(lastRows(exactly(await read.csv(large!)))).toEqual(expected);
  expect(lastRows(exactly(await (await read.csv(large!, { lazy: true })).collect()))).toEqual(expected);
});

it("names the line of a row that is too long, however far down", async () => {
  await expect(read.csv(file(`${HEADER}${BODY}1,2,3,4,5,6,7\n${ROW}`))).rejects.toThrow(
    `line ${ROWS + 2} has 7 fields`,
  );
});

it("reads a clean file only when its lazy frame is collected", async () => {
  const path = file(HEADER + BODY, "a [1]/data.csv");
  const frame = await read.csv(path, { lazy: true });
  writeFileSync(path, HEADER + ROW);
  expect((await frame.collect()).height).toBe(1);
});

it("finds the starts of codes, and padding, as regular expressions do, across chunks too", () => {
  const texts = fc.string({ unit: fc.constantFrom(...'0012,,\r\n" +a'), maxLength: 16, size: "max" });
  fc.assert(
    fc.property(texts, fc.constantFrom(0, 1, 2 ** 18 - 9, 2 ** 18 - 2, 2 ** 18 - 1), (end, padding) => {
      const text = "x".repeat(padding) + end;
      const survey = surveyFile(file(`h\n${text}`), { separator: ",", quote: '"', offset: 2 } as Layout);
      expect(survey).toEqual({
        codeStarts: `\n${text}`.match(/[\n,"](?=[0+ ][0-9 ])/g)?.length ?? 0,
        mayBeUntidy: /"|[\n,] | [\r\n,]/.test(`\n${text}\n`),
      });
    }),
    { seed: 1, numRuns: 600 },
  );
});

it.each([
  ["small", "", false],
  ["large", BODY, false],
  ["large and lazy", BODY, true],
])("a %s file says when an id among decimals is rounded", async (_, body, lazy) => {
  await read.csv(file(`${HEADER}${ROW}${body}1,1234567890123456789,a,01,2024-03-14,true\n`), { lazy });
  expect(warnings).toEqual([expect.stringMatching(/Column "x" .* are rounded/)]);
});
