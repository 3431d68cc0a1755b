// The language service's thread.
import { Session } from "node:inspector";
import { parentPort, workerData } from "node:worker_threads";
import { messageOf } from "../../../src/base/errors.js";
import type { Questions, Reply, Request, ServiceData } from "../protocol.js";
import { check } from "./check.js";
import { Project } from "./project.js";
import { complete, describe } from "./queries.js";

/** Long enough not to fall between two keystrokes. */
const TIDY_AFTER_MS = 2000;

const project = new Project(workerData as ServiceData);

function answer({ question, subject, sources }: Request): unknown {
  if (question === "check") return check(project, sources, subject as Parameters<Questions["check"]>[0]);
  const { source, offset } = subject as Parameters<Questions["complete"]>[0];
  project.open(sources);
  return (question === "complete" ? complete : describe)(project, source, offset);
}

/** V8 keeps the pages of a heap that has stopped growing, unless it is told that memory is short. */
function giveMemoryBack(): void {
  const inspector = new Session();
  inspector.connect();
  inspector.post("HeapProfiler.collectGarbage", () => setImmediate(() => inspector.disconnect()));
}

let tidying: NodeJS.Timeout | undefined;

parentPort?.on("message", (request: Request) => {
  let reply: Reply;
  try {
    reply = { answer: answer(request) };
  } catch (error) {
    reply = { failure: messageOf(error) };
  }
  parentPort?.postMessage(reply);
  clearTimeout(tidying);
  tidying = setTimeout(giveMemoryBack, TIDY_AFTER_MS);
});
