import { didYouMean } from "../../src/base/errors.js";
import { planMaps, updateMaps, type FolderMap } from "../../src/index-map/index.js";
import { counted } from "../../src/render/text.js";
import { UsageError } from "../command.js";
import { defineReportingCommand } from "../report/report.js";

const ACTIONS = ["generate", "verify", "update"];

function describeOutdated({ path, before, after }: FolderMap): string[] {
  if (before === undefined) return [`${path} is missing.`];
  const only = (text: string, other: string, sign: string) => {
    const others = new Set(other.split(/\r\n?|\n/));
    const lines = text.split(/\r\n?|\n/).filter((line) => !others.has(line) && line.includes("──"));
    return lines.map((line) => `  ${sign} ${line.replace(/^\s*\* ?/, "")}`);
  };
  return [`${path} is out of date.`, ...only(before, after, "-"), ...only(after, before, "+")];
}

export default defineReportingCommand({
  operands: ["generate|verify|update", "DIR..."],
  description: `Keeps a map of a folder's modules in the doc comment at the top of its index.ts, and so for each folder in it.
generate and update both write what is missing or out of date, and leave the rest of the file alone.
verify writes nothing, and fails if they would.`,
  options: {},
  examples: [
    ["cellflow index generate flows/", "start the maps"],
    ["cellflow index verify flows/", "in a hook or in CI"],
    ["cellflow index update flows/", "after a module has changed"],
  ],
  async report([action = "", ...directories]) {
    if (!ACTIONS.includes(action))
      throw new UsageError(`"${action}" is not generate, verify or update.${didYouMean(action, ACTIONS)}`);
    const maps = directories.flatMap(planMaps);
    const paths = maps.map(({ path }) => path);
    const isCurrent = `${counted(maps.length, "map")} up to date.`;
    if (action !== "verify") {
      const written: string[] = [];
      for (const directory of directories) written.push(...(await updateMaps(directory)));
      return {
        text: written.map((path) => `Wrote ${path}`).join("\n") || isCurrent,
        result: { maps: paths, written },
      };
    }
    const outdated = maps.filter(({ before, after }) => before !== after);
    return {
      text: outdated.flatMap(describeOutdated).join("\n") || isCurrent,
      result: { maps: paths, outdated: outdated.map(({ path }) => path) },
      failure:
        outdated.length > 0
          ? `${counted(outdated.length, "map")} to renew with "cellflow index update".`
          : undefined,
    };
  },
});
