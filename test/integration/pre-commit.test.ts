import { join } from "node:path";
import { expect, test } from "vitest";
import { cellflow } from "../cli/cellflow.js";
import { git, gitArguments, writeFiles } from "../cli/flows.js";
import { attempt, INSTALL_MS, outsideEnvironment, snapshotInto, succeed } from "./package-source.js";
import { VENV_BIN } from "./tools.js";

const flow = (parameter: string) => `/** Sales. */

import { decorate, tag } from "cellflow";

export const price = () => 4;
decorate(price, tag({ owner: "sales" }));
export const revenue = (price: number, ${parameter}: number) => price * ${parameter};
`;

test(
  "the real pre-commit stops a commit that breaks the path to an output, and one that outdates a map",
  { timeout: INSTALL_MS },
  async () => {
    const home = writeFiles({});
    const hooks = [
      { id: "cli-command", args: ["build flows --all-configs", "validate flows --context context.json"] },
      { id: "index-verify", args: ["flows"] },
    ];
    const repos = [{ repo: join(home, "cellflow"), rev: snapshotInto(join(home, "cellflow")), hooks }];
    const project = writeFiles({
      ".pre-commit-config.yaml": JSON.stringify({ repos }),
      "context.json": '{ "outputs": ["revenue"], "inputs": { "units": 3 } }',
      "flows/sales.ts": flow("units"),
    });
    const env = { ...outsideEnvironment(), PRE_COMMIT_HOME: join(home, "store") };
    const commit = (files: Record<string, string>) => {
      git(writeFiles(files, project), "add", "--all");
      return attempt(project, ["git", ...gitArguments("commit", "--message", "A change")], env);
    };
    git(project, "init", "--quiet");
    await cellflow(["index", "generate", "flows"], { cwd: project });
    succeed(project, [join(VENV_BIN, "pre-commit"), "install"], env);
    expect(commit({})).toMatchObject({ status: 0, output: expect.stringMatching(/Passed[^]*Passed/) });

    const broken = commit({ "flows/sales.ts": flow("count") });
    expect(broken.output).toContain("Built 2 nodes");
    expect(broken.output).toContain('Missing input "count", needed by revenue');
    const unmapped = commit({
      "flows/sales.ts": flow("units"),
      "flows/tax.ts": "export const tax = () => 1;",
    });
    expect(unmapped.output).toMatch(/Passed[^]*index\.ts is out of date/);
    expect([broken.status, unmapped.status, git(project, "rev-list", "--count", "HEAD")]).toEqual([
      1,
      1,
      "1",
    ]);
  },
);
