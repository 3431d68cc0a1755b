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
    // The caller then runs the survey itself, and gets the same error there.
    reply.close();
  }
});
