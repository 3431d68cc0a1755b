import { existsSync, mkdirSync, realpathSync, statSync, type Stats } from "node:fs";
import nodePath, { basename, dirname, join } from "node:path";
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
  existsSync(path)
    ? realpathSync(path)
    : dirname(path) === path
      ? path
      : join(realPath(dirname(path)), basename(path));

/** Whether `path` is `folder` or lies under it. On Windows, the way to another drive is an absolute path. */
export function isInside(folder: string, path: string, { relative, isAbsolute, sep } = nodePath): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** Windows refuses `mkdir` of a drive's root, even though it exists. */
export function makeFolder(path: string): void {
  if (!statOf(path)?.isDirectory()) mkdirSync(path, { recursive: true });
}

/** `name`, or where Windows does not allow it for a folder, a spelling with `%` escapes. */
export function folderName(name: string, platform = process.platform): string {
  if (platform !== "win32") return name;
  const forbidden = /[<>:"|?*]|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./gi;
  return name.replace(forbidden, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
