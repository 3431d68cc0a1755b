// Files that cells write. A file holds one version at a time, so a cell may have to write its own again.
import type { FileWrite } from "../../src/tracking/file-reads.js";
import type { CellRun } from "./snapshot.js";

export interface FileFacts {
  /** As it is now. */
  stampOf(path: string): string;
  /** Whether any run of a cell, on the page or not, left the file so. */
  wasWritten(path: string, stamp: string): boolean;
  nameOf(path: string): string;
}

interface Version {
  readonly run: CellRun;
  readonly stamp: string;
  readonly isInDoubt: boolean;
}

/** Follows one walk down the page. */
export class WrittenFiles {
  /** Each file as the cells so far leave it. One that they only add to, such as a log, is left out. */
  readonly #versions = new Map<string, Version>();

  constructor(
    private readonly files: FileFacts,
    private readonly runs: readonly (CellRun | undefined)[],
  ) {}

  /** Why a run from the top would not find the file as this run did. */
  problemOf(run: CellRun, path: string, stamp: string): string | undefined {
    const { files } = this;
    const [above, now] = [this.#versions.get(path), files.stampOf(path)];
    const isOwn = run.writes?.get(path)?.after === stamp;
    if (isOwn || stamp === above?.stamp) {
      if (!isOwn && above?.isInDoubt) return `the cell that writes ${files.nameOf(path)} is not fresh`;
      if (now === stamp || files.wasWritten(path, now)) return undefined;
    } else if (now === stamp && !(above && files.wasWritten(path, stamp))) return undefined;
    const isWrittenBelow = (other: CellRun | undefined) => other?.writes?.get(path)?.after === now;
    return !above && this.runs.slice(this.runs.indexOf(run) + 1).some(isWrittenBelow)
      ? `a cell below writes ${files.nameOf(path)}, so each run from the top may find it changed`
      : `the file ${files.nameOf(path)} changed`;
  }

  /** Likewise for the files that the run changed in part. */
  problemOfChanges({ writes }: CellRun): string | undefined {
    for (const [path, { before }] of writes ?? []) {
      const above = this.#versions.get(path);
      if (!above || before === undefined) continue;
      if (above.isInDoubt || (before !== above.stamp && this.files.wasWritten(path, before)))
        return `the file ${this.files.nameOf(path)} changed`;
    }
    return undefined;
  }

  pass(run: CellRun, isInDoubt: boolean): void {
    for (const [path, { before, after }] of run.writes ?? new Map<string, FileWrite>())
      if (before === undefined || this.#versions.has(path))
        this.#versions.set(path, { run, stamp: after, isInDoubt });
  }

  /** The runs that must write these files again, each with the reason. By default, the files that another run overwrote. */
  toRewrite(paths?: Iterable<string>): [CellRun, string][] {
    const { files } = this;
    return [...(paths ?? this.#versions.keys())].flatMap((path): [CellRun, string][] => {
      const version = this.#versions.get(path);
      if (!version) return [];
      const now = files.stampOf(path);
      // An edit from outside is kept, since Update would destroy it.
      const isLost = files.wasWritten(path, now) || (paths !== undefined && now === "missing");
      if (now === version.stamp || !isLost) return [];
      return [[version.run, `the file ${files.nameOf(path)} is no longer as this cell wrote it`]];
    });
  }
}
