// polars' blocking reader leaves this thread no time for a survey. Its scanner would, but on a busy machine that is
// as slow as its slowest thread.
import { MessageChannel, Worker } from "node:worker_threads";
import type { SurveyRequest } from "./survey-thread.js";
import type { Survey } from "./survey.js";

let thread: Worker | undefined;

function startThread(): Worker {
  const options = { execArgv: [], stdout: true, stderr: true };
  const started = new Worker(new URL("./survey-thread.js", import.meta.url), options);
  const forget = () => void (thread = thread === started ? undefined : thread);
  started.on("error", forget).on("exit", forget).unref();
  return started;
}

/** Surveys a file on another thread. Gives nothing if that fails, as it does where a bundler left the script out. */
export function surveyInThread(...args: SurveyRequest["args"]): Promise<Survey | undefined> {
  const { port1: answers, port2: reply } = new MessageChannel();
  return new Promise<Survey | undefined>((resolve) => {
    (thread ??= startThread()).postMessage({ args, reply } satisfies SurveyRequest, [reply]);
    answers.on("message", resolve).on("close", () => resolve(undefined));
  })
    .catch(() => undefined)
    .finally(() => answers.close());
}
