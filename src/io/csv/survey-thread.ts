// The thread on which large files are surveyed.
import { parentPort, type MessagePort } from "node:worker_threads";
import { surveyFile } from "./survey.js";

export interface SurveyRequest {
  readonly args: Parameters<typeof surveyFile>;
  readonly reply: MessagePort;
}

parentPort?.on("message", ({ args, reply }: SurveyRequest) => {
  try {
    reply.postMessage(surveyFile(...args));
  } catch {
    // The asker then tries for itself, and so meets the error.
    reply.close();
  }
});
