import { CellflowError } from "../../src/base/errors.js";
import { isIdentifier } from "../syntax/words.js";
import type { Magic } from "./magic.js";

const ENTRY = /^([\p{ID_Start}$_][\p{ID_Continue}$]*)[ \t]*=(?![=>])[ \t]*(.*)$/gmu;

export const setDict: Magic = {
  kind: "cell",
  name: "set_dict",
  usage: "NAME",
  wordCount: [1, 1],
  summary: "Makes an object of the cell, as a variable for -c, -i, -o or a settings magic.",
  details: "The cell is an object, or lines of key = expression. A lone word that names nothing is text.",
  example: "%%set_dict week\nunits = 30\nregion = US",
  footprint: ({ words }) => ({ variables: words }),
  async run({ words: [name = ""], body, line }, { view, runCode }) {
    if (!isIdentifier(name)) throw new CellflowError(`"${name}" cannot be a variable's name.`);
    const { scope } = view.evaluator;
    const keys = new Set<string>();
    const isText = (value: string) =>
      isIdentifier(value) &&
      !["true", "false", "null"].includes(value) &&
      !keys.has(value) &&
      !scope.variables.has(value) &&
      !scope.meansNode(value) &&
      !(value in globalThis);
    const isObject = /^\s*(\/\/.*\s+)*\{/.test(body);
    const entries = body.replace(ENTRY, (_, key: string, value: string) => {
      const word = value.replace(/\s+\/\/.*/, "").trim();
      const declaration = `;const ${key} = ${isText(word) ? JSON.stringify(word) : value}`;
      keys.add(key);
      return declaration;
    });
    if (!isObject && keys.size === 0)
      throw new CellflowError("%%set_dict needs lines of key = value, or one object, below it.");
    const [head, code, tail] = isObject
      ? ["", body, ""]
      : ["await (async () => {", entries, `return { ${[...keys].join(", ")} }; })();`];
    const lines = code.split("\n").with(line - 1, `const ${name} = ${head}`);
    await runCode([...lines, tail].join("\n"));
  },
};
