// An interrupted cell may be waiting for something that still arrives. It must not carry on then, and throwing
// would not stop a loop that catches errors, so its `await` is left pending for good.

export function haltingAfterAbort(awaited: unknown, signal: AbortSignal): Promise<unknown> {
  return Promise.resolve(awaited).finally(() => (signal.aborted ? new Promise(() => {}) : undefined));
}

export async function* eachHaltingAfterAbort(
  items: AsyncIterable<unknown>,
  signal: AbortSignal,
): AsyncIterable<unknown> {
  for await (const item of items) {
    if (signal.aborted) break;
    yield item;
  }
  await haltingAfterAbort(undefined, signal);
}

export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
