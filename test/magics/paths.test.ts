import { expect, test } from "vitest";
import { unquote, unquotePath } from "../../magics/syntax/words.js";

test.each([
  [String.raw`"C:\temp\new.ts"`, String.raw`C:\temp\new.ts`],
  [String.raw`"C:\\temp\\new.ts"`, String.raw`C:\temp\new.ts`],
  [String.raw`"..\reports\u1234.ts"`, String.raw`..\reports\u1234.ts`],
])("the path %s is kept as typed, in a setting too", (word, path) => {
  expect([unquotePath(word), unquote(word)]).toEqual([path, path]);
});

test("a magic's path keeps its backslashes however it starts, and other text has escapes", () => {
  expect(unquotePath(String.raw`"\\server\new"`)).toBe(String.raw`\\server\new`);
  expect(unquotePath(String.raw`"out\new.ts"`)).toBe(String.raw`out\new.ts`);
  expect(unquote(String.raw`"a\tb"`)).toBe("a\tb");
});
