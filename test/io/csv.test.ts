import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { read, type CsvOptions } from "../../src/index.js";
import { exactly, scratch } from "./files.js";

const { file, pathOf, warnings } = scratch();
const csv = async (contents: string | Buffer, options?: CsvOptions) =>
  exactly(await read.csv(file(contents), options));

const CLEAN = "name,zip,amount,day\nJosé,01234,1234.5,2024-03-14\nZoë €,98765,-2.25,2024-04-03\n";
const FRAME = {
  name: ["String", "José", "Zoë €"],
  zip: ["String", "01234", "98765"],
  amount: ["Float64", "1234.5", "-2.25"],
  day: ["Date", "2024-03-14", "2024-04-03"],
};
const separated = (separator: string) => CLEAN.replaceAll(",", separator);

describe("a file as people save it", () => {
  it.each<[string, string | Buffer]>([
    ["nothing unusual", CLEAN],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16 and tabs", Buffer.from(`\ufeff${separated("\t")}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(CLEAN, "utf16le")],
    ["gzip", gzipSync(CLEAN)],
    ["semicolons and decimal commas", separated(";").replaceAll(".", ",")],
    ["points between thousands", separated(";").replaceAll(".", ",").replace("1234,", "1.234,")],
    ["bars", separated("|")],
    ["a sep= line", `sep=:\n${separated(":")}`],
    ["Windows line ends", CLEAN.replaceAll("\n", "\r\n")],
    ["old Mac line ends", CLEAN.replaceAll("\n", "\r")],
    ["no last line end", CLEAN.trimEnd()],
    ["blank rows", `\n${CLEAN.replace("\nZ", "\n\n  \n,,,\nZ")}\n,,,\n`],
    ["a separator ending every line", CLEAN.replaceAll("\n", ",\n")],
    ["a separator ending the data lines only", CLEAN.replace(/(\d)\n/g, "$1,\n")],
    ["spaces around separators", separated(" , ")],
    ["quotes after a space", CLEAN.replace(/[^,\n]+/g, ' "$&"')],
    ["quotes before a space", CLEAN.replace(/[^,\n]+/g, '"$&" ')],
    ["a code fence", `\`\`\`csv\n${CLEAN}\`\`\`\n`],
  ])("with %s gives the clean frame, without a word", async (_, contents) => {
    expect(await csv(contents)).toEqual(FRAME);
    expect(warnings).toEqual([]);
  });

  it.each<[string, string | Buffer, RegExp]>([
    ["Windows-1252", iconv.encode(CLEAN, "windows-1252"), /Windows-1252. If "José" in line 2/],
    [
      "one stray Latin byte",
      Buffer.from(Buffer.from(CLEAN).toString("latin1").replace("Ã©", "é"), "latin1"),
      /1252/,
    ],
    ["a title", `Sales 2024\n\n${CLEAN}`, /Skipped 2 lines above.*Sales 2024/],
    ["a title with a comma", `Sales, by day\n${CLEAN}`, /Skipped 1 line above/],
    ["a padded title", `Sales,,,\n,,,\n${CLEAN}`, /Skipped 2 lines above/],
    ["export details", `Exported,2024-05-01,,\nBy,admin,,\n${CLEAN}`, /Skipped 2 lines above/],
    ["comments", `# made by a script, v2\n# a; b; c\n${CLEAN}`, /Skipped 2 lines above/],
    ["names of groups", `Who,,What,When\n${CLEAN}`, /Skipped 1 line above/],
    ["a row of totals", `${CLEAN}Total,,1232.25,\n`, /Skipped 1 row below.*Total/],
    ["a footnote", `${CLEAN}Source: a, b, c, d, e and f\n`, /Skipped 1 row below.*Source: a/],
    ["a remark after a blank line", `${CLEAN}\nFigures are provisional\n`, /Skipped 1 row below/],
  ])("with %s gives the clean frame, and says so", async (_, contents, note) => {
    expect(await csv(contents)).toEqual(FRAME);
    expect(warnings).toEqual([expect.stringMatching(note)]);
  });

  it("keeps what quotes protect, and quotes that protect nothing", async () => {
    expect(await csv('a,b\n1,"x,\r\n""y"""\n2,5" pipe\n3,6" pipe\n')).toEqual({
      a: ["Int64", "1", "2", "3"],
      b: ["String", 'x,\r\n"y"', '5" pipe', '6" pipe'],
    });
  });

  it("keeps the empty fields of a file with tabs", async () => {
    expect(await csv("a\tb\tc\n\t\tz\n1\t\t\n")).toEqual({
      a: ["Int64", null, "1"],
      b: ["String", null, null],
      c: ["String", "z", null],
    });
  });

  it("names every column once, in the file's order", async () => {
    const frame = await read.csv(file(",a,a,a_2,2024,2023,*,height\n0,1,2,3,4,5,6,7\n"));
    expect(frame.columns).toEqual(["column_1", "a", "a_3", "a_2", "2024", "2023", "*", "height"]);
    expect(warnings).toEqual([expect.stringContaining('Column 3 is also called "a"')]);
  });

  it.each([
    ["price\n1,5\n2,25\n", { price: ["Float64", "1.5", "2.25"] }],
    ["name\nDoe, Jane\nRoe, Ann\n", { name: ["String", "Doe, Jane", "Roe, Ann"] }],
    ["id,tags\n1,a;b;c\n2,d;e;f\n", { id: ["Int64", "1", "2"], tags: ["String", "a;b;c", "d;e;f"] }],
    ["a,b\n", { a: ["String"], b: ["String"] }],
    ["Title\na,b\n1,2\n", { a: ["Int64", "1"], b: ["Int64", "2"] }],
    ["#id,b\n1,x\n", { "#id": ["Int64", "1"], b: ["String", "x"] }],
    ["a,b\nx,y\nz,1\n", { a: ["String", "x", "z"], b: ["String", "y", "1"] }],
    [
      ",b,c\nx,y,z\nw,1,v\n",
      { column_1: ["String", "x", "w"], b: ["String", "y", "1"], c: ["String", "z", "v"] },
    ],
    ["k,v\nTotal,1\nb,2\nTotal,3\n", { k: ["String", "Total", "b", "Total"], v: ["Int64", "1", "2", "3"] }],
    ["k,v\na,1\nNew York,\n", { k: ["String", "a", "New York"], v: ["Int64", "1", null] }],
    ["k,v\na,1\nNote: b,2\n", { k: ["String", "a", "Note: b"], v: ["Int64", "1", "2"] }],
  ])("finds the table in %j", async (contents, expected) => {
    expect(await csv(contents)).toEqual(expected);
  });

  it("fills a short row with null, and says where", async () => {
    expect((await csv('a,b,c\n"1\n",2,3\n4,5\n')).c).toEqual(["Int64", "3", null]);
    expect(warnings).toEqual([expect.stringMatching(/Filled 1 row with null.*line 4/)]);
  });
});

describe("options", () => {
  it("take the place of every guess", async () => {
    const contents = iconv.encode("x:y\nимя:n\nед.:kg\n Иван :-99\nПётр:2\nend:here:now\n", "windows-1251");
    const options = {
      encoding: "windows-1251",
      separator: ":",
      skipRows: 1,
      skipRowsAfterHeader: 1,
      skipFooter: 1,
    };
    expect(await csv(contents, { ...options, nullValues: ["-99"], trim: false })).toEqual({
      имя: ["String", " Иван ", "Пётр"],
      n: ["Int64", null, "2"],
    });
    expect(warnings).toEqual([]);
  });

  it("read a file without a header, which is otherwise pointed out", async () => {
    expect(await csv("1,2.5\n3,4\n", { hasHeader: false })).toEqual({
      column_1: ["Int64", "1", "3"],
      column_2: ["Float64", "2.5", "4.0"],
    });
    await csv("1,2.5\n3,4\n");
    expect(warnings).toEqual([expect.stringContaining("hasHeader: false")]);
  });

  it("keep a row of totals, and silence the notes", async () => {
    expect((await csv(`Title\n${CLEAN}Total,,1,\n`, { skipFooter: 0, quiet: true })).name).toContain("Total");
    expect(warnings).toEqual([]);
  });

  it("can switch quotes off", async () => {
    expect((await csv('a\tb\n"x\t1\n', { quote: "" })).a).toEqual(["String", '"x']);
  });
});

describe("an error names the cause and the way out", () => {
  it.each<[string, string | Buffer, object, RegExp]>([
    ["an empty file", " \n", {}, /the file is empty/],
    ["a row that is too long", "a,b\n1,2\n3,4,5\n6,7\n", {}, /line 3 has 3 fields.*"3,4,5"/],
    ["a quote that never closes", 'a,b\n1,2\n3,"x\n4,y\n', {}, /line 3.*quote: ""/],
    ["another script's code page", iconv.encode("a\nПривет мир\n", "windows-1251"), {}, /line 2.*encoding/],
    ["the wrong encoding", iconv.encode(CLEAN, "windows-1252"), { encoding: "utf8" }, /line 2 is not utf8/],
    ["a workbook", Buffer.from("PK\x03\x04...."), {}, /Excel workbook/],
    ["a misspelt option", CLEAN, { sep: ";" }, /no option "sep". Did you mean "separator"/],
    ["a bad option", CLEAN, { dateOrder: "DMY" }, /takes "dmy" or "mdy"/],
    ["a misspelt column", CLEAN, { types: { amout: "text" } }, /Did you mean "amount"/],
  ])("for %s", async (_, contents, options, message) => {
    await expect(csv(contents, options)).rejects.toThrow(message);
  });

  it("for a file that is not there, whatever its ending", async () => {
    const path = file(CLEAN, "sales.txt");
    await expect(read.csv(path.replace("sales", "sale"))).rejects.toThrow(
      /no such file.*Did you mean "sales.txt"/,
    );
    await expect(read.csv(pathOf("x.csv"))).rejects.toThrow(/nor a folder/);
    await expect(read.csv(path.replace("sales.txt", ""))).rejects.toThrow(/is a folder/);
  });
});
