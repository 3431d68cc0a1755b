/** Text that would do harm, or break a format, wherever it was not escaped. */
export const HOSTILE = `<img src=x onerror=alert(1)></style>"'&amp;\\N\`]]>\u0000\n$x$`;

/** The names of all the elements in HTML or SVG. */
export const elementsOf = (markup: unknown) =>
  new Set([...String(markup).matchAll(/<([a-z]+)/g)].map((match) => match[1]));
