import { setImmediate as nextTurn } from "node:timers/promises";

/** What "no slower" allows for the noise between two medians of the same work. */
export const NO_SLOWER = 1.1;

export const range = (length) => Array.from({ length }, (_, index) => index);
export const grouped = (number) => number.toLocaleString("en-US");
export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** A frame's memory is freed a turn of the event loop after its collection, and a loop of awaits makes no turn. */
export async function collectGarbage() {
  globalThis.gc();
  await nextTurn();
}

/** The milliseconds that `work` takes, and its result. */
export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return [performance.now() - started, result];
}

/**
 * Gives the contenders turns, so that a slow moment of the machine hits them all, and each goes first as often.
 * A turn takes the round's number and gives a figure, or an object of figures. The result has their medians.
 */
export async function interleave({ rounds, warmUps = 1 }, contenders) {
  const names = Object.keys(contenders);
  const samples = new Map(names.map((name) => [name, []]));
  for (const round of range(warmUps + rounds)) {
    for (const turn of range(names.length)) {
      const name = names[(round + turn) % names.length];
      const sample = await contenders[name](round);
      if (round >= warmUps) samples.get(name).push(sample);
    }
  }
  return Object.fromEntries([...samples].map(([name, own]) => [name, mediansOf(own)]));
}

function mediansOf(samples) {
  if (typeof samples[0] === "number") return median(samples);
  return Object.fromEntries(
    Object.keys(samples[0]).map((key) => [key, median(samples.map((each) => each[key]))]),
  );
}
