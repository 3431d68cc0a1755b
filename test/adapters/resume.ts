// A driver that is killed in mid-run and started again, through the command line.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { CLI } from "../cli/cellflow.js";
import { writeFiles } from "../cli/flows.js";
import { eventually } from "./contract.js";

// The values are random, so a node that ran again would also change the result.
const FLOW = `
import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import pl from "nodejs-polars";
import { collect, decorate, parallelizable, rowWise } from "cellflow";
const _ran = (name: string) => appendFileSync("ran.txt", name + " ");
export function drawn() { _ran("drawn"); return pl.Series("x", Array(50_000).fill(Math.random())); }
export function doubled(drawn: pl.Series) { _ran("doubled"); return drawn.mul(2); }
decorate(doubled, rowWise());
export function item(doubled: pl.Series) { _ran("item"); return [doubled.get(0), Math.random()]; }
decorate(item, parallelizable());
export function part(item: number) { _ran("part"); return item + Math.random(); }
export function parts(part: number[]) { _ran("parts"); return part; }
decorate(parts, collect("part"));
export function last(parts: number[]) {
  _ran("last");
  if (existsSync("reached")) return parts;
  writeFileSync("reached", JSON.stringify(parts));
  for (;;);
}`;

interface Setting {
  /** Goes before the command. */
  readonly prefix?: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  /** Called while the first driver runs. What it returns is called once that has been killed. */
  readonly watch?: (driver: number) => () => Promise<unknown>;
}

export async function killAndResume(adapter: string, { prefix = [], env, watch }: Setting = {}) {
  const cwd = writeFiles({ "flow.ts": FLOW });
  const contents = (name: string) => readFileSync(join(cwd, name), "utf8");
  const line = `execute flow.ts --output-vars last --json-out --run-id nightly --adapter ${adapter}`;
  const start = () => {
    const workers = adapter === "local" ? [] : ["--workers", "2"];
    const [command, ...args] = [...prefix, process.execPath, CLI, ...line.split(" "), ...workers];
    const child = spawn(command!, args, { cwd, env });
    onTestFinished(() => void child.kill("SIGKILL"));
    return { child, ended: Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]) };
  };

  const first = start();
  await Promise.race([
    eventually(() => expect(existsSync(join(cwd, "reached")) && contents("reached")).toMatch(/]$/)),
    first.ended.then((printed) => Promise.reject(new Error(`It ended by itself: ${printed.join("\n")}`))),
  ]);
  const afterKill = watch?.(first.child.pid!);
  first.child.kill("SIGKILL");
  await first.ended;
  await afterKill?.();
  expect([...new Set(contents("ran.txt").trim().split(" "))].join()).toBe(
    "drawn,doubled,item,part,parts,last",
  );

  writeFileSync(join(cwd, "ran.txt"), "");
  const [stdout, stderr, [code]] = await start().ended;
  expect([code, stderr, contents("ran.txt")]).toEqual([0, "", "last "]);
  expect(JSON.parse(stdout).result.values).toEqual({ last: JSON.parse(contents("reached")) });
}
