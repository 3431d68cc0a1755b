import { expect, test } from "vitest";
import { eventually } from "../adapters/contract.js";
import { killAndResume } from "../adapters/resume.js";
import { ENVIRONMENT, ISOLATED, watchProcesses } from "./engines/isolated.js";

function watch(driver: number) {
  const processes = watchProcesses(driver);
  expect([...processes().values()].join()).toContain("bridge.py");
  return () => eventually(() => expect([...processes().values()]).toEqual([]));
}

test.each(["dask", "ray", "spark"])(
  "a driver that is killed on %s leaves no process behind, resumes, and repeats no finished node",
  (name) => killAndResume(name, { prefix: ISOLATED, env: ENVIRONMENT, watch }),
);
