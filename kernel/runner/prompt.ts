import { receiveMessageOnPort } from "node:worker_threads";
import { CellflowError } from "../../src/base/errors.js";
import { KeyboardInterrupt } from "../host/termination.js";
import { Flag, type PromptAnswer, type ServerLink } from "../protocol/bridge.js";

/** Asks the user for a line of text and waits for it. An empty answer gives `fallback`. */
export type Prompt = (question?: string, fallback?: string | { password?: boolean }) => string;

export interface PromptingCell {
  readonly id: number;
  readonly allowStdin: boolean;
}

/** Blocks, as `prompt` does in browsers and in Deno. */
export function createPrompt(link: ServerLink, runningCell: () => PromptingCell | undefined): Prompt {
  return (question = "", option = "") => {
    const cell = runningCell();
    if (!cell) throw new CellflowError("prompt() works only while a cell is running.");
    if (!cell.allowStdin) {
      throw new CellflowError(
        "prompt() needs a front end that takes input, and this one does not. Pass the value in as a parameter.",
      );
    }
    const fallback = typeof option === "string" ? option : "";
    const password = typeof option === "object" && option?.password === true;
    const prompt = [String(question).trimEnd(), fallback && `[${fallback}]`].filter(Boolean).join(" ") + " ";

    // An interrupt may have left the answer to an earlier prompt unread.
    while (receiveMessageOnPort(link.answers));
    Atomics.store(link.flags, Flag.promptAnswered, 0);
    link.server.postMessage({ type: "prompt", id: cell.id, prompt, password });
    Atomics.wait(link.flags, Flag.promptAnswered, 0);
    const answer = receiveMessageOnPort(link.answers)!.message as PromptAnswer;
    if ("interrupted" in answer) throw new KeyboardInterrupt();
    return answer.value || fallback;
  };
}
