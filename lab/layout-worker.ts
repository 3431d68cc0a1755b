// Runs Graphviz off the page's thread: a large graph takes seconds.

interface Library {
  Graphviz: { load(): Promise<{ layout(dot: string, format: "plain"): string }> };
}

// The installer puts the library beside this file.
const graphviz = import(new URL("graphviz.js", location.href).href).then((library: Library) =>
  library.Graphviz.load(),
);

onmessage = async ({ data }: MessageEvent<string>) => {
  try {
    postMessage({ plain: (await graphviz).layout(data, "plain") });
  } catch (error) {
    postMessage({ error: String(error) });
  }
};
