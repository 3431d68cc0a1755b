// The language service's thread.
import { parentPort, workerData } from "node:worker_threads";
import { messageOf } from "../../../src/errors.js";
import type { Questions, Reply, Request, ServiceData } from "../protocol.js";
import { check } from "./check.js";
import { Project } from "./project.js";
import { complete, describe } from "./queries.js";

const project = new Project(workerData as ServiceData);

function answer({ question, subject, sources }: Request): unknown {
  if (question === "check") return check(project, sources, subject as Parameters<Questions["check"]>[0]);
  const { source, offset } = subject as Parameters<Questions["complete"]>[0];
  project.open(sources);
  return (question === "complete" ? complete : describe)(project, source, offset);
}

parentPort?.on("message", (request: Request) => {
  let reply: Reply;
  try {
    reply = { answer: answer(request) };
  } catch (error) {
    reply = { failure: messageOf(error) };
  }
  parentPort?.postMessage(reply);
});
