import { describe, expect, it } from "vitest";
import { read, type CsvOptions } from "../../src/index.js";
import { exactly, scratch } from "./files.js";

const { file, warnings } = scratch();

async function column(cells: string[], options?: CsvOptions, separator = ",") {
  const lines = cells.map((cell, row) => `${row}${separator}"${cell}"\n`);
  return exactly(await read.csv(file(`id${separator}x\n${lines.join("")}`), options)).x;
}

describe("a column gets the type of its cells", () => {
  it.each<[string[], string, ...(string | null)[]]>([
    [["1", "", "-3", "+4"], "Int64", "1", null, "-3", "4"],
    [["9007199254740993", "9223372036854775807"], "Int64", "9007199254740993", "9223372036854775807"],
    [["1", "2.5", "1e3", ".5", "NaN", "-Inf"], "Float64", "1.0", "2.5", "1000.0", "0.5", "NaN", "-inf"],
    [["1,234.5", "(12)", "3-", "−4", "５"], "Float64", "1234.5", "-12.0", "-3.0", "-4.0", "5.0"],
    [["1,234,567", "12,34,567", "1'000"], "Int64", "1234567", "1234567", "1000"],
    [["1.234", "2.500"], "Float64", "1.234", "2.5"],
    [["TRUE", "false", ""], "Bool", "true", "false", null],
    [["14/03/2024", "03/04/2024"], "Date", "2024-03-14", "2024-04-03"],
    [["3/14/2024", "4/3/2024"], "Date", "2024-03-14", "2024-04-03"],
    [["03.04.2024", "2024/4/5", "6 Apr 2024"], "Date", "2024-04-03", "2024-04-05", "2024-04-06"],
    [["Wed, April 3rd, 2024", "Sept 1 2024", "04APR2024"], "Date", "2024-04-03", "2024-09-01", "2024-04-04"],
    [["01/01/2024", "02/02/2024"], "Date", "2024-01-01", "2024-02-02"],
    [
      ["2024-01-02 03:04:05", "2024-01-02T00:00:00.5"],
      "Datetime",
      "2024-01-02 03:04:05.000",
      "2024-01-02 00:00:00.500",
    ],
    [["1/13/2024 12:05 AM", "1/13/2024"], "Datetime", "2024-01-13 00:05:00.000", "2024-01-13 00:00:00.000"],
    [["2024-01-02T03:04:05.123456789"], "Datetime", "2024-01-02 03:04:05.123456789"],
    [["1969-12-31T23:59:59.000001"], "Datetime", "1969-12-31 23:59:59.000001"],
    [["2024-01-02T03:00+02:30"], "Datetime", "2024-01-02 00:30:00.000+00:00"],
  ])("%j", async (cells, ...expected) => {
    expect(await column(cells)).toEqual(expected);
    expect(warnings).toEqual([]);
  });
});

describe("what only looks like a number or a date stays text", () => {
  it.each([
    [["12", "007"]],
    [["+4930123456", "+4930654321"]],
    [["555 123 456", "555 654 321"]],
    [["192.168.100.200", "172.168.100.201"]],
    [["1.2.10", "2.3.11"]],
    [["10-11-12", "11-12-13"]],
    [["12E999", "13E998"]],
    [["1A", "2B", "3"]],
    [["NA", "US", "DE"]],
    [["May", "June"]],
    [["08:30", "09:15"]],
  ])("%j", async (cells) => {
    expect(await column(cells)).toEqual(["String", ...cells]);
    expect(warnings).toEqual([]);
  });

  it.each([
    [["1", "2", "about 3"], /"about 3" in row 3 is no number/],
    [["1", "99999999999999999999"], /row 2 does not fit a 64-bit integer/],
    [["12%", "5%"], /has a unit. { types: { "x": "number" } }/],
    [["$1", "€2"], /mixes the units/],
    [["1.5", "2,5"], /different decimal marks/],
    [["2024-02-28", "2024-02-29", "2024-02-30"], /"2024-02-30" in row 3 is no date/],
    [["13/01/2024", "01/13/2024"], /has the day first/],
    [["2024-01-02T03:00Z", "2024-01-02T03:00"], /row 2 has no time zone/],
  ])("%j, with a note", async (cells, note) => {
    expect(await column(cells)).toEqual(["String", ...cells]);
    expect(warnings).toEqual([expect.stringMatching(note)]);
  });
});

describe("a value changes only with a note", () => {
  it.each<[string[], RegExp, string, ...(string | null)[]]>([
    [
      ["1", "NA", "#DIV/0!", "-"],
      /read "NA", "#DIV\/0!", "-" as null, in 3 rows/,
      "Int64",
      "1",
      null,
      null,
      null,
    ],
    [["2024-01-02", "n/a"], /"n\/a" as null/, "Date", "2024-01-02", null],
    [["true", "NULL"], /"NULL" as null/, "Bool", "true", null],
    [["$1,200.50", "-$3", "($4)"], /dropped the currency sign "\$"/, "Float64", "1200.5", "-3.0", "-4.0"],
    [["1,234", "5"], /read "1,234" in row 1 as 1234/, "Int64", "1234", "5"],
    [["1,5", "2"], /read "1,5" in row 1 as 1.5/, "Float64", "1.5", "2.0"],
    [["31-Jan-24", "1-Feb-70"], /as 2024-01-31. Two-digit years/, "Date", "2024-01-31", "1970-02-01"],
  ])("%j", async (cells, note, ...expected) => {
    expect(await column(cells)).toEqual(expected);
    expect(warnings).toEqual([expect.stringMatching(note)]);
  });
});

describe("what is ambiguous", () => {
  it("is an error that names the option, which then settles it", async () => {
    await expect(column(["03/04/2024"])).rejects.toThrow(
      /column "x", "03\/04\/2024" in row 1.*dateOrder: "dmy"/,
    );
    expect(await column(["03/04/2024"], { dateOrder: "mdy" })).toEqual(["Date", "2024-03-04"]);
    await expect(column(["1.234"], {}, ";")).rejects.toThrow(/may be 1.234 or 1234.*decimal/);
    await expect(column(["1,234"], {}, "\t")).rejects.toThrow(/may be 1234 or 1.234/);
    expect(await column(["1.234"], { decimal: "," }, ";")).toEqual(["Int64", "1234"]);
  });

  it("is settled by the file's other columns", async () => {
    expect(exactly(await read.csv(file("a;b;c;d\n03/04/2024;13/04/2024;1.234;2,5\n")))).toMatchObject({
      a: ["Date", "2024-04-03"],
      c: ["Int64", "1234"],
    });
  });
});

describe("a declared type", () => {
  it.each<[NonNullable<CsvOptions["types"]>[string], string[], string, ...string[]]>([
    ["text", ["1", "03/04/2024"], "String", "1", "03/04/2024"],
    ["number", ["1", "2"], "Float64", "1.0", "2.0"],
    ["number", ["12%", "5.5%"], "Float64", "12.0", "5.5"],
    ["integer", ["007", "8.0"], "Int64", "7", "8"],
    ["date", ["20240314", "45365"], "Date", "2024-03-14", "2024-03-14"],
  ])("%s reads %j", async (type, cells, ...expected) => {
    expect(await column(cells, { types: { x: type } })).toEqual(expected);
  });

  it("is an error where a value does not fit", async () => {
    await expect(column(["1", "x"], { types: { x: "number" } })).rejects.toThrow(/"x" in row 2 is no number/);
    await expect(column(["1.5"], { types: { x: "integer" } })).rejects.toThrow(/"1.5" in row 1 does not fit/);
  });
});
