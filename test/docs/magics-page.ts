import { spellingsOf, MAGICS } from "../../magics/table.js";

const INTRODUCTION = `# Magics

<!-- Made from magics/table.ts. To update it: npx vitest run test/docs --update -->

A cell magic (\`%%\`) is the first line of its cell. Line magics (\`%\`) may be mixed with TypeScript, and may end in a \`// comment\`.
For editors that check cells themselves, any magic may be written as a comment, such as \`// %%cell_to_module sales\`; so to switch
a magic off, remove its \`%\`. Flags take \`_\` or \`-\`, and every magic answers \`--help\`.

A **setting** is \`key=value\` (numbers, booleans, quoted text and JSON are typed; any other word is text), an object such as
\`{ table: myFrame }\`, or the name of a variable that holds an object.
`;

function section(magic, earlier) {
  const [name, ...aliases] = spellingsOf(magic);
  const flags = Object.entries(magic.flags ?? {});
  const [first] = MAGICS;
  const sharesFlags =
    magic !== first && flags.length > 5 && flags.every(([key, flag]) => first.flags[key] === flag);
  const rows = flags.map(
    ([key, { short, value, help }]) =>
      `| \`${short ? `-${short}, ` : ""}--${key}${value ? ` ${value}` : ""}\` | ${help.replaceAll("|", "\\|")} |`,
  );
  const details = magic.details === earlier?.details ? undefined : magic.details;
  return [
    `## \`${`${name} ${magic.usage}`.trim()}\``,
    [magic.summary, details, ...aliases.map((alias) => `Also written \`${alias}\`.`)]
      .filter(Boolean)
      .join("\n"),
    sharesFlags
      ? `It takes the flags of \`${spellingsOf(first)[0]}\`, but for \`--module_name\` and \`--isolated\`.`
      : rows.length > 0 && ["| flag | does |", "|---|---|", ...rows].join("\n"),
    `\`\`\`ts\n${magic.example}\n\`\`\``,
  ]
    .filter(Boolean)
    .join("\n\n");
}

export const magicsPage = () =>
  `${INTRODUCTION}\n${MAGICS.map((magic, index) => section(magic, MAGICS[index - 1])).join("\n\n")}\n`;
