const said = new Set<string>();

export const hasNoted = (topic: string): boolean => said.has(topic);

/** Warns of a result that is kept for compatibility but is seldom what was meant. Once per process and topic. */
export function noteOnce(topic: string, message: string): void {
  if (!hasNoted(topic)) console.warn(message);
  said.add(topic);
}
