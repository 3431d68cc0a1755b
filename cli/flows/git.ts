// The files of a git revision, in a temporary folder. Neither the work tree nor the index is written to.
import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { CellflowError } from "../../src/base/errors.js";
import { isInside } from "../../src/base/paths.js";
import { SOURCE_FILE } from "../../src/modules/folder.js";

export interface Revision {
  readonly commit: string;
  /** Where a path of the work tree is in the copy. Undefined if the revision does not have it. */
  find(path: string): string | undefined;
  /** The copy's counterpart of a folder, which is made if need be. */
  folderFor(directory: string): string;
  /** Names the work tree's files in a text that names the copy's. */
  relabel(text: string): string;
}

// Inside a git hook these are set, some as paths that hold only at the top of the work tree.
const { GIT_DIR, GIT_WORK_TREE, GIT_INDEX_FILE, ...ENVIRONMENT } = process.env;
const PLAIN = ["splitIndex", "sparseCheckout", "fsmonitor"].flatMap((key) => ["-c", `core.${key}=false`]);

function git(cwd: string, args: readonly string[], { index = "", failure = "" } = {}): string {
  const env = index ? { ...ENVIRONMENT, GIT_INDEX_FILE: index } : ENVIRONMENT;
  const options = { cwd, env, encoding: "utf8", maxBuffer: Infinity } as const;
  const { error, status, stdout, stderr } = spawnSync("git", [...PLAIN, ...args], options);
  if (error) throw new CellflowError(`Could not run git: ${error.message}`);
  if (status !== 0) throw new CellflowError(`${failure || "git failed."} ${stderr.trim()}`.trim());
  return stdout.replace(/\n$/, "");
}

const listOf = (output: string) => output.split("\0").filter(Boolean);

/** On Windows a link takes a privilege, and a junction, which does not, can only lead to a folder. */
export function standIn(target: string, path: string, platform = process.platform): void {
  if (platform === "win32" && statSync(target).isFile()) copyFileSync(target, path);
  else symlinkSync(target, path, "junction");
}

/** `directory` is any folder of the repository. The copy lasts until the process ends. */
export function copyRevision(reference: string, directory: string): Revision {
  const root = realpathSync(
    git(directory, ["rev-parse", "--show-toplevel"], { failure: `${directory} is not in a git work tree.` }),
  );
  const commit = git(
    root,
    ["rev-parse", "--quiet", "--verify", "--end-of-options", `${reference}^{commit}`],
    {
      failure: `git knows no commit "${reference}". Give a branch, a tag or a hash with --git-reference.`,
    },
  );
  const home = realpathSync(mkdtempSync(join(tmpdir(), "cellflow-diff-")));
  process.once("exit", () => rmSync(home, { recursive: true, force: true }));
  const [tree, index] = [join(home, "tree"), join(home, "index")];
  const noHooks = ["-c", `core.hooksPath=${join(home, "hooks")}`];
  mkdirSync(tree);
  git(root, [...noHooks, "read-tree", commit], { index });
  git(root, [...noHooks, "checkout-index", "--all", `--prefix=${tree}/`], { index });
  const tracked = listOf(git(root, ["ls-files", "-z", "--stage"], { index }));

  // What git does not hold is taken as it is now: packages, data and submodules.
  const others = ["ls-files", "-z", "--others", "--exclude-standard"];
  const submodules = tracked
    .filter((entry) => entry.startsWith("160000"))
    .map((entry) => entry.replace(/^.*?\t/s, ""));
  for (const name of submodules) rmSync(join(tree, name), { recursive: true, force: true });
  const borrowed = [
    ...submodules,
    ...listOf(git(root, [...others, "--ignored", "--directory"])),
    ...listOf(git(root, others)).filter((name) => !SOURCE_FILE.test(name) && !name.includes("node_modules/")),
    "node_modules",
  ].map((name) => name.replace(/\/$/, ""));
  const link = (target: string, path: string) => {
    if (existsSync(path) || !existsSync(target)) return;
    mkdirSync(dirname(path), { recursive: true });
    standIn(target, path);
  };
  for (const name of borrowed) link(join(root, name), join(tree, name));
  for (let above = dirname(root); above !== dirname(above); above = dirname(above))
    link(join(above, "node_modules"), join(home, "node_modules"));

  const names = tracked.map((entry) => join(entry.replace(/^.*?\t/s, "")));
  const nameOf = (path: string) => {
    const name = relative(root, path);
    if (isInside(root, path)) return name;
    throw new CellflowError(`${path} is outside the repository ${root}.`);
  };
  return {
    commit,
    find(path) {
      const name = nameOf(path);
      const isTracked = names.some(
        (each) => name === "" || each === name || each.startsWith(join(name, "/")),
      );
      return isTracked ? join(tree, name) : undefined;
    },
    folderFor(path) {
      const folder = isInside(root, path) ? join(tree, relative(root, path)) : tree;
      mkdirSync(folder, { recursive: true });
      return folder;
    },
    relabel: (text) => text.replaceAll(tree, root),
  };
}
