// Gives every name of a file its spelling, and writes the file with its imports.
import { groupBy } from "../../src/base/collections.js";
import { keyText, mentionsIn, type Mention, type Name, type Piece } from "./code.js";

export interface FilePlan {
  /** With its ending. */
  readonly name: string;
  readonly summary: string;
  readonly pieces: readonly Piece[];
  /** Comments that belonged to no statement. */
  readonly remarks?: string;
}

export interface Printed {
  readonly name: string;
  readonly text: string;
  readonly spellings: ReadonlyMap<Name, string>;
}

export function printFiles(plans: readonly FilePlan[]): Printed[] {
  const homes = new Map(
    plans.flatMap((plan) =>
      plan.pieces.flatMap(({ declares }) => declares.map((name) => [name, plan] as const)),
    ),
  );
  const mentions = new Map(plans.map((plan) => [plan, mentionsByName(plan)]));
  const spellings = new Map(
    plans.map((plan) => [plan, spell(mentions.get(plan)!, (name) => homes.get(name) === plan)]),
  );
  const shared = new Set(
    plans.flatMap((plan) => [...mentions.get(plan)!.keys()].filter((name) => homes.get(name) !== plan)),
  );

  return plans.map((plan) => {
    const own = spellings.get(plan)!;
    const imports = [...mentions.get(plan)!].flatMap(([name, uses]): Import[] => {
      const home = homes.get(name);
      const from =
        home && home !== plan
          ? { specifier: `./${home.name.replace(/ts$/, "js")}`, imported: spellings.get(home)!.get(name)! }
          : name.from;
      return from ? [{ ...from, local: own.get(name)!, isType: uses.every(({ isType }) => isType) }] : [];
    });
    const statements = plan.pieces.map((piece, index) => {
      const code = piece.code
        .map((part) => (typeof part === "string" ? part : written(part, own.get(part.name)!)))
        .join("");
      const isExported = piece.isExported || piece.declares.some((name) => shared.has(name));
      const before = plan.pieces[index - 1];
      const isAdjacent =
        piece.kind === "decoration"
          ? before?.origin === piece.origin && before?.position === piece.position
          : before?.kind === "type" && piece.kind === "function" && before.declares[0] === piece.declares[0];
      return `${isAdjacent ? "" : "\n"}${piece.lead ?? ""}${isExported ? "export " : ""}${code}\n`;
    });
    const summary = `/** ${plan.summary.replaceAll("*/", "* /")} */\n\n`;
    return {
      name: plan.name,
      spellings: own,
      text: `${summary}${plan.remarks ?? ""}\n${importLines(imports)}\n${statements.join("")}`,
    };
  });
}

const mentionsByName = ({ pieces }: FilePlan): Map<Name, Mention[]> =>
  groupBy(
    pieces.flatMap(({ code }) => mentionsIn(code)),
    ({ name }) => name,
  );

function spell(
  mentions: ReadonlyMap<Name, readonly Mention[]>,
  isOwn: (name: Name) => boolean,
): Map<Name, string> {
  const turn = (name: Name) => (name.isGlobal ? 0 : name.isPublic && isOwn(name) ? 1 : name.from ? 2 : 3);
  const names = [...mentions.keys()].sort((a, b) => turn(a) - turn(b));
  const wanted = new Set(names.map(({ preferred }) => preferred));
  const taken = new Set<string>();
  return new Map(
    names.map((name) => {
      const isCaptured = (text: string) =>
        mentions.get(name)!.some(({ locals, written }) => written !== text && locals?.has(text));
      const isFree = (text: string) =>
        !taken.has(text) && !isCaptured(text) && (text === name.preferred || !wanted.has(text));
      let text = name.preferred;
      for (let count = 2; !name.isGlobal && !isFree(text); count++) text = `${name.preferred}_${count}`;
      taken.add(text);
      return [name, text];
    }),
  );
}

const written = ({ key }: Mention, text: string): string =>
  key === undefined || key === text ? text : `${keyText(key)}: ${text}`;

interface Import {
  readonly specifier: string;
  readonly imported: string;
  readonly local: string;
  readonly isType: boolean;
}

function importLines(imports: readonly Import[]): string {
  const group = (specifier: string) =>
    specifier.startsWith("node:") ? 0 : specifier.startsWith(".") ? 2 : 1;
  const specifiers = [...new Set(imports.map(({ specifier }) => specifier))].sort(
    (a, b) => group(a) - group(b) || a.localeCompare(b, "en"),
  );
  return specifiers
    .flatMap((specifier) => {
      const own = imports
        .filter((each) => each.specifier === specifier)
        .sort((a, b) => a.imported.localeCompare(b.imported, "en"));
      const isJson = specifier.endsWith(".json");
      const from = `from ${JSON.stringify(specifier)}${isJson ? ' with { type: "json" }' : ""};`;
      const isWhole = ({ imported }: Import) => imported === "*" || imported === "default";
      const lines = own
        .filter(isWhole)
        .map(
          ({ imported, local, isType }) =>
            `import ${isType && !isJson ? "type " : ""}${imported === "*" && !isJson ? "* as " : ""}${local} ${from}`,
        );
      const named = own.filter((each) => !isWhole(each));
      if (named.length === 0) return lines;
      const list = (separator: string, prefix = (_: Import) => "") =>
        named
          .map(
            (each) =>
              prefix(each) +
              (each.imported === each.local
                ? each.local
                : `${keyText(each.imported)}${separator}${each.local}`),
          )
          .join(", ");
      // Node gives a JSON file no export but the default one.
      if (isJson)
        return [
          ...lines,
          `import ${named[0]!.local}_file ${from}`,
          `const { ${list(": ")} } = ${named[0]!.local}_file;`,
        ];
      if (named.every(({ isType }) => isType)) return [...lines, `import type { ${list(" as ")} } ${from}`];
      return [...lines, `import { ${list(" as ", ({ isType }) => (isType ? "type " : ""))} } ${from}`];
    })
    .join("\n");
}
