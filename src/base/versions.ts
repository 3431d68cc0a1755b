import { createRequire } from "node:module";

/** The version of cellflow or of its compiler, read without loading either. */
export function packageVersion(name: "cellflow" | "typescript"): string {
  return (createRequire(import.meta.url)(`${name}/package.json`) as { version: string }).version;
}
