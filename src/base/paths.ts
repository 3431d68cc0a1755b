import { existsSync, realpathSync, statSync, type Stats } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder that holds cellflow's src/, magics/, kernel/ and cli/. */
export const OWN_ROOT = fileURLToPath(new URL("../../", import.meta.url));

export const isOwnFile = (file: string): boolean =>
  file.startsWith(OWN_ROOT) && /^(src|magics|kernel|cli)[\\/]/.test(file.slice(OWN_ROOT.length));

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Follows the links in an absolute path as far as it exists. */
export const realPath = (path: string): string =>
  existsSync(path) ? realpathSync(path) : join(realPath(dirname(path)), basename(path));
