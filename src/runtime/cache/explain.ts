import { relative } from "node:path";
import type { Recipe } from "./entry.js";
import { changedFile } from "../../tracking/file-reads.js";
import type { Lookup } from "./lookup.js";

const NEVER_COMPUTED = "it had not been computed before";

/** Why a node has no remembered value for its present recipe. */
export function explainRun({ node, record, recipe, fingerprint }: Lookup): string {
  const last = record.lastFacts;
  if (record.forgotten?.reason) return record.forgotten.reason;
  if (!last) return NEVER_COMPUTED;
  if (node.cache === "recompute") return "it is marked to be recomputed every time";
  if (last.recipe.code !== recipe.code) return explainCode(last.recipe, recipe);
  const changed = node.dependencies.filter((_, index) => last.recipe.args[index] !== recipe.args[index]);
  if (changed.length > 0) return `${[...new Set(changed.map(({ name }) => name))].join(", ")} changed`;
  const file = changedFile(last.files);
  if (file !== undefined) return `the file ${relative(process.cwd(), file)} changed`;
  if ((last.directory ?? process.cwd()) !== process.cwd()) return "the working folder changed";
  const former = last.classes?.find((each) => !fingerprint.classes.includes(each)) as
    { name: string } | undefined;
  return former ? `the class ${former.name} was defined again` : "its value was no longer held";
}

function explainCode(before: Recipe, now: Recipe): string {
  const changed = [...now.reached].filter(([name, hash]) => (before.reached.get(name) ?? hash) !== hash);
  if (changed.length === 0) return "its code changed";
  const names = changed.map(([name]) => name).join(", ");
  const isUncertain = changed.every(([, hash]) => hash.includes("/"));
  return `${names}, which it uses, ${isUncertain ? "may have changed" : "changed"}`;
}
