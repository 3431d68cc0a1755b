import { deriveFlow, type Flow } from "./flow.js";
import { History } from "./history.js";
import { EMPTY_STATE } from "./state.js";

/** The flow in force: a history, and the flow that its present state gives. */
export class LiveFlow {
  #flow: Flow = deriveFlow(EMPTY_STATE);
  #history = new History();

  get flow(): Flow {
    return this.#flow;
  }

  get history(): History {
    return this.#history;
  }

  /** `flow` is the one that the history's state gives. */
  set(history: History, flow: Flow): void {
    this.#history = history;
    this.#flow = flow;
  }
}
