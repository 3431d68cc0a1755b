import { expect, test } from "vitest";
import { defineCommand, parseCommandLine } from "../../cli/command.js";
import { COMMANDS } from "../../cli/table.js";
import { cellflow } from "./cellflow.js";

test.each(Object.keys(COMMANDS))("%s has help with an example", async (name) => {
  const { code, stdout } = await cellflow([name, "--help"]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(new RegExp(`Examples:.*cellflow ${name}`, "s"))]);
});

test.each([
  [["instal"], 'Did you mean "install"?'],
  [["constructor"], 'no command "constructor"'],
  [["run"], "NOTEBOOK is missing"],
  [["run", "a.ipynb", "b.ipynb"], "one argument too many"],
  [["run", "a.ipynb", "--htlm", "a.html"], 'Did you mean "--html"?'],
  [["run", "a.ipynb", "--html", "--quiet"], "--html needs a value"],
  [["run", "a.ipynb", "--quiet=no"], "takes no value"],
])("cellflow %j is a usage error", async (args, message) => {
  expect(await cellflow(args)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("options take _ or -, a list runs to the next option, and -- ends them", () => {
  const command = defineCommand({
    operands: ["FILE..."],
    description: "",
    options: { "output-vars": { value: "NAME", list: true, help: "" }, "json-out": { short: "j", help: "" } },
    examples: [],
    run: () => 0,
  });
  expect(
    parseCommandLine(command, ["a.ts", "--output_vars", "x", "y", "-j", "b.ts", "--", "--c.ts"]),
  ).toEqual([["a.ts", "b.ts", "--c.ts"], { "output-vars": ["x", "y"], "json-out": true }]);
});
