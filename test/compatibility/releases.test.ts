import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../magics/notebook.js";
import { setUpProject, use } from "./project.mjs";

const RELEASES = join(import.meta.dirname, "releases");

describe.each(readdirSync(RELEASES))("what release %s left", (release) => {
  const recorded = JSON.parse(readFileSync(join(RELEASES, release, "outcomes.json"), "utf8"));

  function outcomeOf(name: string) {
    const folder = temporaryFolder();
    setUpProject(folder, join(import.meta.dirname, "../.."));
    cpSync(join(RELEASES, release), folder, { recursive: true });
    return use(folder, name);
  }

  test.each([
    ["a driver finds every value in the disk cache", "cache"],
    ["a notebook finds every value in the disk cache", "notebookCache"],
    ["a run of loaded files resumes from every checkpoint", "checkpoints"],
    ["a run of files that Node imported resumes from every checkpoint", "importedCheckpoints"],
    ["exports run, and count as unedited", "exports"],
  ])("%s", async (_, name) => {
    expect(await outcomeOf(name)).toEqual(recorded[name]);
  });

  test("commands print the same JSON and version hashes", async () => {
    expect(await outcomeOf("commands")).toMatchObject(recorded.commands);
  });

  test("every exported name, magic, command and flag is still there", async () => {
    const names = await outcomeOf("names");
    expect(recorded.names.filter((name: string) => !names.includes(name))).toEqual([]);
  });
});
