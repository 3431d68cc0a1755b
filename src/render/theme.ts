// One output has to suit light and dark pages alike. So text takes the page's own colour, surfaces are
// translucent, and accents are mid-tones.

export const COLORS = {
  blue: "#4285e4",
  green: "#2c9c66",
  amber: "#c98410",
  red: "#e0524d",
  violet: "#9468e0",
  teal: "#1c9ca8",
  grey: "#808893",
} as const;

export const SANS = "system-ui,-apple-system,Segoe UI,Helvetica,Arial,sans-serif";
export const MONO = "ui-monospace,SFMono-Regular,Menlo,Consolas,Liberation Mono,monospace";

/** The outermost element of an output. Its classes keep MathJax from reading `$5 to $9` as a formula. */
export function outputHtml(kind: string, content: string, style = ""): string {
  const attribute = style && ` style="${style}"`;
  return `<div class="cellflow-${kind} tex2jax_ignore mathjax_ignore"${attribute}>${content}</div>`;
}
