import assert from "node:assert/strict";
import { cellFor, FIRST_CELL } from "./actions.js";
import { Model, Refused } from "./model.js";

const outcomeOf = (promise) =>
  promise.then(
    (value) => ({ value }),
    (error) => ({ error }),
  );

/** Plays a history in `notebook`, checking it against the model after each step. Returns the model. */
export async function play(history, notebook, counts = {}) {
  const model = new Model();
  const log = [FIRST_CELL];
  const count = (what, amount = 1) => (counts[what] = (counts[what] ?? 0) + amount);
  const check = (condition, problem) => assert(condition, `${problem}\n\n${log.join("\n---\n")}`);

  const read = async (name, code) => {
    const { value, failure, mayRun } = model.evaluate(name);
    const actual = await outcomeOf(notebook.run(code));
    const ran = notebook.ran();
    const reasonless = ran.filter((id, index) => !mayRun.has(id) || ran.indexOf(id) !== index);
    check(reasonless.length === 0, `Reading ${name} ran ${reasonless} without a reason.`);
    model.noteRuns(ran, mayRun);
    count(failure ?? (ran.length > 0 ? "computed" : "reused"));
    if (failure)
      return check(
        (failure === "thrown" ? /on purpose/ : /Missing input/).test(actual.error?.message),
        `${name} should fail (${failure}): ${actual.error ?? actual.value}`,
      );
    check(
      JSON.stringify(actual.value) === JSON.stringify(value),
      `${name} is ${actual.error ?? JSON.stringify(actual.value)}, not ${JSON.stringify(value)}.`,
    );
    check(ran.length === mayRun.size, `Reading ${name} should run ${[...mayRun.keys()]}, but ran ${ran}.`);
  };

  await notebook.run(FIRST_CELL);
  for (const [planned, reads] of history) {
    const action = model.resolve(planned);
    if (!action || (action.type === "spoil" && !model.has(action.node))) continue;
    const cell = cellFor(action);
    log.push(cell);
    if (action.type === "spoil") {
      await read(action.node, `((before) => { ${cell} return before; })([...${action.node}])`);
    } else {
      let isRefused = false;
      try {
        model.apply(action);
      } catch (error) {
        if (!(error instanceof Refused)) throw error;
        isRefused = true;
      }
      const { error } = await outcomeOf(notebook.run(cell));
      check(
        isRefused === (error !== undefined),
        isRefused ? "The last cell should fail." : `The last cell failed: ${error?.stack}`,
      );
      check(notebook.ran().length === 0, "The last cell ran a node that nobody asked for.");
      count(isRefused ? "refused" : planned.type);
    }
    for (const name of reads.filter((each) => model.has(each))) {
      log.push(name);
      await read(name, name);
    }
  }
  return model;
}
