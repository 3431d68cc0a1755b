// In each page the `ts` blocks are the cells of one notebook. A last line `expression // => TEXT` states the result,
// `ts error` has to fail, and a block marked `file=NAME` is written to that file.
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startSession } from "../kernel/session.js";
import { blocksOf, read, ROOT } from "./blocks.js";
import { magicsPage } from "./magics-page.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, "")
      .replaceAll(" ", "-"),
  );

test("the page on magics is up to date", async () => {
  await expect(magicsPage()).toMatchFileSnapshot(join(ROOT, "docs/magics.md"));
});

test.each(PAGES.filter((page) => blocksOf(page).some(({ language }) => language === "ts")))(
  "the examples in %s run",
  { timeout: 120_000 },
  async (page) => {
    const session = await startSession();
    onTestFinished(() => session.stop());
    for (const { language, note, code } of blocksOf(page)) {
      const file = /^file=(.+)/.exec(note)?.[1];
      if (file) {
        mkdirSync(dirname(join(session.directory, file)), { recursive: true });
        writeFileSync(join(session.directory, file), code);
      } else if (language === "ts") {
        const { error, text } = await session.run(code);
        expect(error, code).toEqual(note === "error" ? expect.any(String) : undefined);
        const stated = /\/\/ => (.*)\n$/.exec(code)?.[1];
        if (stated !== undefined) expect(text?.replace(/\s+/g, " "), code).toBe(stated);
      }
    }
  },
);

test("every link leads somewhere, and the README links to every page", () => {
  const links = PAGES.flatMap((page) =>
    [
      ...read(page)
        .replace(/^```[^]*?^```$|`[^`\n]*`/gm, "")
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ].map(([, path, anchor]) => ({ page, anchor, target: path ? join(dirname(page), path) : page })),
  );
  const broken = links.filter(
    ({ target, anchor }) =>
      !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken).toEqual([]);
  expect(links.filter(({ page }) => page === "README.md").map(({ target }) => target)).toEqual(
    expect.arrayContaining(PAGES.slice(1)),
  );
});
