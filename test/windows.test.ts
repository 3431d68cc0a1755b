// What can be tested of Windows without running on it.
import { lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, win32 } from "node:path";
import { expect, test, vi } from "vitest";
import { standIn } from "../cli/flows/git.js";
import { npmCommand } from "../magics/commands/npm.js";
import { replaceFile } from "../src/base/drafts.js";
import { folderName, isInside } from "../src/base/paths.js";
import { temporaryFolder } from "./magics/notebook.js";

test.each([
  ["2026-03-01T10:00", "2026-03-01T10%3A00"],
  ["nul", "%6Eul"],
  ["COM1.x", "%43OM1.x"],
  ["v1.", "v1%2E"],
  ["console-1.2", "console-1.2"],
])("the run %s has the folder %s, and elsewhere its own name", (id, folder) => {
  expect([folderName(id, "win32"), folderName(id, "linux")]).toEqual([folder, id]);
});

test.each([
  ["c:\\Repo\\a.ts", true],
  ["C:/repo/..a/b.ts", true],
  ["C:\\repo2\\a.ts", false],
  ["D:\\repo\\a.ts", false],
  ["\\\\host\\share\\repo", false],
])("%s is inside C:\\repo: %s", (path, expected) => {
  expect(isInside("C:\\repo", path, win32)).toBe(expected);
});

test("a rename over an open file is tried again on Windows only, and other faults are not", () => {
  const failing = (code: string) =>
    vi.fn().mockImplementationOnce(() => {
      throw Object.assign(new Error(code), { code });
    });
  const rename = failing("EPERM");
  replaceFile("a", "b", { platform: "win32", rename });
  expect(rename.mock.calls).toEqual([
    ["a", "b"],
    ["a", "b"],
  ]);
  expect(() => replaceFile("a", "b", { platform: "win32", rename: failing("ENOENT") })).toThrow("ENOENT");
  expect(() => replaceFile("a", "b", { platform: "linux", rename: failing("EPERM") })).toThrow("EPERM");
});

test("a revision borrows a file as a copy, and a folder as a junction", () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "a"), "data");
  standIn(join(folder, "a"), join(folder, "b"), "win32");
  standIn(folder, join(folder, "c"), "win32");
  expect(["b", "c"].map((name) => lstatSync(join(folder, name)).isSymbolicLink())).toEqual([false, true]);
  expect(readFileSync(join(folder, "b"), "utf8")).toBe("data");
});

test("npm is run through the script beside npm.cmd", () => {
  const folder = temporaryFolder();
  const script = join(folder, "node_modules/npm/bin/npm-cli.js");
  mkdirSync(join(script, ".."), { recursive: true });
  for (const path of [script, join(folder, "npm.cmd")]) writeFileSync(path, "");
  const execPath = join(folder, "shims/node/node.exe");
  expect(npmCommand({ execPath, platform: "win32", env: { PATH: `C:\\a;${folder}` } })).toEqual([
    execPath,
    script,
  ]);
});
