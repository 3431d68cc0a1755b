import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { TestPage } from "./page.js";

describe.skipIf(process.platform === "win32")("a shell line", () => {
  test.each(["$CELLFLOW_REGION", '"${CELLFLOW_REGION:-none}"'])("reads %s", async (word) => {
    onTestFinished(() => void delete process.env.CELLFLOW_REGION);
    const page = await TestPage.ran(
      "%env CELLFLOW_REGION=eu",
      `const l = !echo ${word}\nl`,
      "!test -d $HOME",
    );
    expect(await page.states()).toBe("fresh fresh fresh");
    page.edit(0, "%env CELLFLOW_REGION=us");
    await page.run(0);
    expect(await page.update()).toEqual([1]);
    expect(page.cells[1].value).toEqual(["us"]);
  });

  test.each(["DIR/s.csv", "<'DIR/s.csv'|cat", "{path}", '"$path"'])(
    "reads the file in cat %s",
    async (word) => {
      const page = new TestPage();
      const { directory } = page.notebook;
      page.notebook.write("s.csv", "a");
      page.insert(0, `const path = ${JSON.stringify(join(directory, "s.csv"))};`);
      page.insert(1, `const l = !cat ${word.replace("DIR", directory)}\nl`);
      await page.runAll();
      expect(await page.states()).toBe("fresh fresh");
      page.notebook.write("s.csv", "bb");
      await expect.poll(() => page.states(), { timeout: 5000 }).toBe("fresh stale");
      expect(await page.run(1)).toEqual(["bb"]);
    },
  );

  test("is not marked by what it writes", async () => {
    const page = new TestPage();
    const { directory } = page.notebook;
    for (const code of ["!echo a > DIR/log", "!echo b >> DIR/log", "!touch DIR/made"])
      page.insert(page.cells.length, code.replace("DIR", directory));
    await page.runAll();
    expect(await page.states()).toBe("fresh fresh fresh");
  });
});
