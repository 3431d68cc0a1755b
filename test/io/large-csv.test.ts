import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { read } from "../../src/index.js";
import { CODE, FRACTION_OR_ZONE, YEAR_NOT_FIRST } from "../../src/io/csv/doubts.js";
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
    ["a code after a tab", "\t007,1,a,1,2024-03-14,true\n"],
    ["a code after a space and a tab", "1, \t007,a,1,2024-03-14,true\n"],
    ["a quoted code after a tab", '"\t007",1,a,1,2024-03-14,true\n'],
    ["text after a tab", "1,1,\ta,1,2024-03-14,true\n"],
    ["a code after a vertical tab", "\v007,1,a,1,2024-03-14,true\n"],
    ["text after a form feed", "1,1,\fa,1,2024-03-14,true\n"],
    ["a lone carriage return", "1,1,\ra,1\n"],
    ["a lone carriage return before a number", "\r7,1,a,1,2024-03-14,true\n"],
    ["a number after a no-break space", "\xc2\xa07,1,a,1,2024-03-14,true\n"],
    ["text after a no-break space", "1,1,\xc2\xa0a,1,2024-03-14,true\n"],
    ["text after an ideographic space", "1,1,\xe3\x80\x80a,1,2024-03-14,true\n"],
    ["a number before a no-break space", "7\xc2\xa0,1,a,1,2024-03-14,true\n"],
    ["a number that overflows", "1,1e999,a,1,2024-03-14,true\n"],
    ["infinity", "1,inf,a,1,2024-03-14,true\n"],
    ["a phone number", "+4930123456,1,a,1,2024-03-14,true\n"],
    ["a huge integer", "99999999999999999999,1,a,1,2024-03-14,true\n"],
    ["missing values", "NA,n/a,NA,,-,NULL\n"],
    ["padding and empty quotes", '1,1, a ,"",2024-03-14,TRUE\n'],
    ["padding after a stray quote", '1,1,5"a,1,2024-03-14,true\n1,1, 6"b,1,2024-03-14,true\n'],
    ["padding before quotes", '1,1, "a",1,2024-03-14,true\n'],
    ["padding inside quotes", '1,1,"a, b ",1,2024-03-14,true\n'],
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
    for (const name of ["a [1]/DATA.TXT", "a [1]/*.csv"]) {
      const frame = await read.csv(file(change(HEADER + BODY), name));
      expect(frame.dtypes.map(String)).toEqual(clean.dtypes.map(String));
      expect(frame.frameEqual(clean)).toBe(true);
    }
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

it.each(["words.csv", "words.txt", "WORDS.CSV", "words", ".csv"])(
  "reads what is in %s, and not its name",
  async (name) => {
    const frame = await read.csv(file("word\n".repeat(HEAD_BYTES), name), { hasHeader: false });
    expect([frame.height, frame.row(0)]).toEqual([HEAD_BYTES, ["word"]]);
  },
);

describe("a file that is surveyed on another thread", () => {
  const huge = () => file(`id,name\n${"1234,a long name\n".repeat(600_000)}007,padded \n`);
  const built = (path: string) => JSON.stringify(new URL(`../../dist/src/${path}`, import.meta.url));

  it("keeps its codes, and lets the program end", () => {
    const program = `
      import { read } from ${built("index.js")};
      import { surveyInThread } from ${built("io/csv/survey-client.js")};
      import { CODE } from ${built("io/csv/doubts.js")};
      const survey = (path) => surveyInThread(path, { separator: ",", quote: '"', offset: 0 }, [CODE]);
      const path = process.argv[1];
      const row = (await read.csv(path)).row(600_000);
      console.log(JSON.stringify([row, await survey(path + ".gone"), await survey(path)]));`;
    const output = execFileSync(process.execPath, ["--input-type=module", "-e", program, huge()], {
      timeout: 60_000,
    });
    expect(JSON.parse(String(output))).toEqual([
      ["007", "padded"],
      null,
      { doubtful: 1, mayBeUntidy: true, hasStrayControls: false },
    ]);
  });

  it("reads the same where the thread's script is missing, as it is beside the source", async () => {
    expect((await read.csv(huge())).row(600_000)).toEqual(["007", "padded"]);
  });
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

it("finds doubtful cells as regular expressions do, across chunks too", () => {
  const unit = fc.constantFrom(...'00129,,\r\n" +a-/:.Zé', ":12", ",3");
  const texts = fc.string({ unit, maxLength: 16, size: "max" });
  const paddings = fc.constantFrom(0, 1, ...[9, 3, 2, 1].map((short) => 2 ** 18 - short));
  const layout = { separator: ",", quote: '"', offset: 2 } as Layout;
  fc.assert(
    fc.property(texts, paddings, fc.subarray([YEAR_NOT_FIRST, FRACTION_OR_ZONE]), (end, padding, more) => {
      const text = "x".repeat(padding) + end;
      const doubts = [CODE, ...more];
      const sources = doubts.map(({ pattern }) => pattern.source.replace("^", '[\\n,"]'));
      expect(surveyFile(file(`h\n${text}`), layout, doubts).doubtful).toBe(
        `\n${text}`.match(new RegExp(`(?=${sources.join("|")})`, "g"))?.length ?? 0,
      );
    }),
    { seed: 1, numRuns: 600 },
  );
});

it("finds padded and empty text, and takes no comma inside quotes for the start of a field", () => {
  const tidy = fc.constantFrom("a", "a b", "", '"a, b"', '"a,\n b"', '"a""b"', `"${"a, ".repeat(9)}b"`);
  const untidy = fc.constantFrom(" a", "a ", " ", '""', '" a"', '"a "', '5" a');
  const ended = (cell: fc.Arbitrary<string>) =>
    fc.tuple(cell, fc.constantFrom(",", "\n", "\r\n")).map((parts) => parts.join(""));
  const cells = fc.array(ended(tidy), { maxLength: 6 }).map((some) => some.join(""));
  const firsts = fc.oneof(
    fc.constant(""),
    fc.nat(40).map((short) => `${"x".repeat(2 ** 18 - short)},`),
    fc.nat(40).map((short) => `"${"x, ".repeat(2 ** 18)}`.slice(0, 2 ** 19 + 20 - short).trim() + 'x",'),
  );
  const layout = { separator: ",", quote: '"', offset: 2 } as Layout;
  fc.assert(
    fc.property(firsts, cells, fc.option(ended(untidy), { freq: 2 }), cells, (...parts) => {
      const { mayBeUntidy } = surveyFile(file(`h\n${parts.join("")}`), layout, [CODE]);
      expect(mayBeUntidy).toBe(parts[2] !== null);
    }),
    { seed: 1, numRuns: 600 },
  );
});

// polars guesses the form of a date from the first one in each part of the file. After a long gap, that is the last row's.
describe.each(["2024-03-14", "2024-03-14 01:02:03", "2024-03-14T01:02:03"])("below many like %s", (usual) => {
  const GAP = `,${"x".repeat(1000)}\n`;
  const outcome = (path: string) =>
    read.csv(path).then(
      (frame) => [exactly(frame).at!.at(0), exactly(frame).at!.at(-1), warnings.splice(0).length],
      (error) => error.message.replace(/^.*?: |row \d+/g, ""),
    );

  it.each([
    ...[
      "03/04/2024",
      "3-4-2024",
      "03.04.2024",
      "24.03.14",
      "124-03-14",
      "-2024-03-14",
      "2024/3/4",
      "20240304",
    ],
    ...[
      "13/04/2024 01:02:03",
      "3/4/2024 01:02",
      "2024-03-14 01:02",
      "2024-03-14T01:02:03",
      "2024-03-14 01:02:03",
    ],
    ...[
      "2024-03-14 01:02:03.0001",
      "2024-03-14T01:02:03Z",
      "2024-03-14 01:02:03 +01:00",
      "2024-03-14T01:02-05:00",
    ],
    ...["2024-03-14", "9999-12-31", "1970-01-02T00:00:01", "01:02:03", '""', '"2024-03-15"'],
  ])("%s reads as in a small file", async (last) => {
    const withGap = (rows: number, usualRows = 70) =>
      file(`at,pad\n${`${usual}${GAP}`.repeat(usualRows)}${GAP.repeat(rows)}${last},x\n`);
    const expected = await outcome(withGap(1));
    expect(await outcome(withGap(1500))).toEqual(expected);
    expect(await outcome(withGap(0, 300))).toEqual(expected);
  });
});

it("keeps text that looks like a doubtful date, beside dates and times", async () => {
  const row = "2024-03-14,2024-03-14 01:02:03,1/2 cup,at 12:30 pm\n";
  const frame = await read.csv(file(`day,at,amount,note\n${row.repeat(ROWS)}`));
  expect(frame.dtypes.map(({ variant }) => variant)).toEqual(["Date", "Datetime", "String", "String"]);
  expect(frame.row(ROWS - 1).slice(2)).toEqual(["1/2 cup", "at 12:30 pm"]);
});

it.each([
  [{ nullValues: ["9999-12-31"] }, ["Date", null]],
  [{ types: { day: "text" } }, ["String", "9999-12-31"]],
] as const)("applies %j to a large file's dates", async (options, expected) => {
  const { day } = exactly(await read.csv(file(`${HEADER}${BODY}1,1,a,1,9999-12-31,true\n`), options));
  expect([day![0], day!.at(-1)]).toEqual(expected);
});

it.each([
  ["small", "", false],
  ["large", BODY, false],
  ["large and lazy", BODY, true],
])("a %s file says when an id among decimals is rounded", async (_, body, lazy) => {
  await read.csv(file(`${HEADER}${ROW}${body}1,1234567890123456789,a,01,2024-03-14,true\n`), { lazy });
  expect(warnings).toEqual([expect.stringMatching(/Column "x" .* are rounded/)]);
});

it.each([
  ["as it lies", {}],
  ["lazily", { lazy: true }],
  ["decoded", { encoding: "utf8" }],
])(
  "short rows of a large file that is read %s get a note, and empty last fields do not",
  async (_, options) => {
    const whole = '1,1,"a,\nb",1,2024-03-14,\n\n';
    await read.csv(file(HEADER + BODY + whole + ROW), options);
    expect(warnings).toEqual([]);
    await read.csv(file(`${HEADER}${BODY}${whole}1,2,\n${ROW}3\n${ROW}`), options);
    expect(warnings).toEqual([
      expect.stringContaining(`Filled 2 rows with null for lack of fields, from line ${ROWS + 5} on.`),
    ]);
  },
);
