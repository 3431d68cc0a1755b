import { defineCommand, Exit, UsageError, type ExitCode } from "../command.js";
import { runChild } from "../report/supervisor.js";

const WORD = /(?:[^\s"']+|"[^"]*"|'[^']*')+/g;

/** Splits at spaces outside quotes. No shell is involved, so nothing is expanded. */
function wordsOf(line: string): string[] {
  if (line.replace(WORD, "").trim() !== "") throw new UsageError(`A quote is not closed in: ${line}`);
  const words = (line.match(WORD) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
  if (words[0] === "cellflow") words.shift();
  if (words.length === 0) throw new UsageError(`"${line}" holds no command.`);
  return words;
}

export default defineCommand({
  operands: ["COMMAND..."],
  description: `Runs cellflow commands in order, each in a process of its own, and fails if any does.
Each COMMAND is one quoted argument. The pre-commit hook cli-command is this command.`,
  options: {},
  examples: [
    ['cellflow batch "build flows/" "validate flows/ --context production.json"', "two checks as one"],
  ],
  async run(lines) {
    const commands = lines.map(wordsOf);
    let worst: ExitCode = Exit.ok;
    let failures = 0;
    for (const words of commands) {
      console.error(`$ cellflow ${words.join(" ")}`);
      const { code } = await runChild(words, "inherit");
      if (code === Exit.interrupted) return code;
      if (code > worst) worst = code;
      if (code !== Exit.ok) failures++;
    }
    if (failures > 0) console.error(`${failures} of ${commands.length} failed.`);
    return worst;
  },
});
