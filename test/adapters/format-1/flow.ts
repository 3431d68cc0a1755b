// The run "sample" beside this file was made from it, with the input scale = 10.
export function drawn(): number {
  return Math.random();
}

export function scaled(drawn: number, scale: number): { value: number; at: Date } {
  return { value: drawn * scale, at: new Date() };
}
