import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import { messageOf } from "../base/errors.js";
import { polars } from "../polars/load.js";
import type { InputFile } from "./file.js";
import type { ReadOptions } from "./options.js";
import { uncountedRows } from "./parquet-footer.js";

const PATH = "cellflow:path";
const NO_VALUE = "__HIVE_DEFAULT_PARTITION__";

/** Also takes a pattern such as `parts/*.parquet`, or a folder, with `key=value` folders as columns. */
export async function readParquet(
  file: InputFile,
  { lazy }: ReadOptions,
): Promise<DataFrame | LazyDataFrame> {
  const glob = !existsSync(file.path) && /[*?]/.test(file.path);
  const isFolder = statSync(file.path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (!glob && !isFolder) file.requireFile();
  const data = await orExplain<DataFrame | LazyDataFrame>(file, "Parquet", () => {
    const codes = isFolder ? keysWithCodes(file.path) : [];
    const options = {
      glob,
      hivePartitioning: isFolder,
      includeFilePaths: codes.length > 0 ? PATH : undefined,
    };
    const scan = withKeysAsText(polars().scanParquet(file.path, options), codes);
    return lazy ? opened(scan) : scan.collect();
  });
  const paths = glob ? [] : isFolder ? parquetFilesIn(file.path) : [file.path];
  // Of one file that has been read whole, the frame tells whether its footer counts any rows.
  for (const path of lazy || isFolder || (data as DataFrame).height === 0 ? paths : []) {
    const rows = await uncountedRows(path);
    if (rows > 0) {
      throw file.error(
        `the footer${isFolder ? ` of ${path}` : ""} counts 0 rows, but its row groups hold ${rows}, which polars would leave out. Write it anew with another tool, such as pyarrow.`,
      );
    }
  }
  return data;
}

function parquetFilesIn(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => name.endsWith(".parquet")).map((name) => join(folder, name));
}

/** The keys of folders such as `zip=01234`, which polars would take for numbers. */
function keysWithCodes(folder: string): string[] {
  const pairs = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name.includes("="))
    .map(({ name }) => name.split("=") as [string, string]);
  const isNumber = (value: string) => value === NO_VALUE || /^-?[\d.]+$/.test(value);
  const keys = new Set(pairs.filter(([, value]) => /^0\d/.test(value)).map(([key]) => key));
  return [...keys].filter((key) => pairs.every(([other, value]) => other !== key || isNumber(value)));
}

function withKeysAsText(scan: LazyDataFrame, keys: readonly string[]): LazyDataFrame {
  if (keys.length === 0) return scan;
  const pl = polars();
  const texts = keys.map((key) => {
    const name = key.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    return pl
      .col(PATH)
      .str.extract(new RegExp(String.raw`.*[/\\]${name}=(?:(-?[0-9.]+)|${NO_VALUE})[/\\]`), 1)
      .alias(key);
  });
  return scan.withColumns(...texts).drop(PATH);
}

/** Takes Arrow's file format (Feather 2) and its stream format. */
export async function readIpc(file: InputFile, { lazy }: ReadOptions): Promise<DataFrame | LazyDataFrame> {
  const pl = polars();
  const isStream = file.head(4).toString("hex") === "ffffffff";
  return orExplain<DataFrame | LazyDataFrame>(file, "Arrow", () => {
    if (lazy && !isStream) return opened(pl.scanIPC(file.pattern));
    // From a copy: a frame that was mapped onto the file would change, or crash, when the file is written again.
    const bytes = readFileSync(file.path);
    const frame = isStream ? pl.readIPCStream(bytes) : pl.readIPC(bytes);
    return lazy ? frame.lazy() : frame;
  });
}

/** A file that cannot be read fails here, rather than in whichever node collects the frame. */
function opened(scan: LazyDataFrame): LazyDataFrame {
  scan.limit(0).collectSync();
  return scan;
}

async function orExplain<Data>(
  file: InputFile,
  format: string,
  read: () => Data | Promise<Data>,
): Promise<Data> {
  try {
    return await read();
  } catch (error) {
    const reason = messageOf(error).split("\n")[0] ?? "";
    if (reason.includes("expanded paths were empty")) throw file.error("there is no such file.", error);
    if (/extra column|did not find column|data type mismatch/.test(reason)) {
      const detail = reason.replace(/, hint: .*/, "");
      throw file.error(
        `its files differ in their columns (${detail}). Read them one by one, and join them with pl.concat(frames, { how: "diagonal" }).`,
        error,
      );
    }
    if (/not (yet )?(supported|implemented)|unsupported|feature .* (active|enabled)/i.test(reason))
      throw file.error(`it uses an encoding or a type that is not supported (${reason}).`, error);
    if (/^called `\w+::unwrap|Panic/.test(reason))
      throw file.error(
        `polars failed on it. It has a type that is not supported, or is damaged (${reason}).`,
        error,
      );
    throw file.error(`it is damaged, cut short, or no ${format} file (${reason}).`, error);
  }
}
