import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { Fingerprints } from "../../src/values/fingerprints.js";
import { Memory } from "../../src/runtime/cache/memory.js";
import { RunCache } from "../../src/runtime/cache/run-cache.js";
import { VerifiedNodes } from "../../src/runtime/cache/verified.js";
import { histories } from "./histories/actions.js";
import { play } from "./histories/play.js";
import { temporaryFolder, TestNotebook } from "./notebook.js";

// HISTORIES=20000 SEED=7 npx vitest run test/magics/histories.test.ts
const numRuns = Number(process.env.HISTORIES ?? 500);
const seed = Number(process.env.SEED ?? 1);

function property(counts = {}) {
  const folder = temporaryFolder();
  return fc.asyncProperty(histories, async (history) => {
    await play(history, new TestNotebook(folder), counts);
    // Lets the notebooks that are done be collected.
    await new Promise(setImmediate);
  });
}

afterEach(() => vi.restoreAllMocks());

test(
  "after any history each value equals a fresh evaluation, and no node ran without a reason",
  { timeout: numRuns * 1000 },
  async () => {
    const counts = {};
    await fc.assert(property(counts), { numRuns, seed, endOnFailure: true });
    const kinds =
      "define mutate edit again comment undo redo drop disable enable move set clear assign push helper recompute refused computed reused thrown missing";
    expect(Object.keys(counts).sort()).toEqual(kinds.split(" ").sort());
  },
);

const { lookupFor } = RunCache.prototype;
const { of } = Fingerprints.prototype;
const { review } = VerifiedNodes.prototype;
const withKey = (keyOf) =>
  vi.spyOn(RunCache.prototype, "lookupFor").mockImplementation(function (...args) {
    const lookup = lookupFor.apply(this, args);
    return { ...lookup, key: keyOf(lookup) };
  });

test.each([
  ["ignores a node's arguments", /, not \[|should/, () => withKey(({ recipe }) => recipe.code)],
  ["ignores a node's code", /, not \[|should/, () => withKey(({ recipe }) => recipe.args.join())],
  ["never finds a value", /without a reason/, () => withKey(() => String(Math.random()))],
  ["never forgets", /should run/, () => vi.spyOn(Memory.prototype, "forget").mockImplementation(() => {})],
  [
    "keeps values settled whatever the request",
    /, not \[|should/,
    () =>
      vi.spyOn(VerifiedNodes.prototype, "review").mockImplementation(function (graph, request) {
        for (const premise of this.premises.values()) premise.holds = () => true;
        review.call(this, graph, request);
      }),
  ],
  [
    "takes no notice when a variable changes",
    /, not \[|should/,
    () => {
      const first = new WeakMap();
      vi.spyOn(Fingerprints.prototype, "of").mockImplementation(function (values) {
        if (!first.has(values)) first.set(values, of.call(this, values));
        return first.get(values);
      });
    },
  ],
])("the property fails for a memory that %s", async (_, complaint, sabotage) => {
  sabotage();
  const { failed, errorInstance } = await fc.check(property(), { numRuns: 500, seed, endOnFailure: true });
  expect(failed).toBe(true);
  expect(errorInstance.message.split("\n")[0]).toMatch(complaint);
});
