// Each row lists the parts of one folder, lowest first. A part may import only from those before it.
// A name is a folder, or a file without its `.ts`. Parts in an inner list may not import from one another.
const LAYERS = {
  "": ["src", "magics", "kernel", ["cli", "lab"]],
  "src/": [
    "base",
    "tracking",
    "polars",
    "modules",
    "values",
    "graph",
    ["modifiers", "runtime", "results"],
    ["io", "render"],
    ["diff", "compiler", "experiments"],
    ["index-map", "adapters"],
    "durable",
    "driver",
    "index",
  ],
  "magics/": [
    "scope",
    "flow",
    "syntax",
    "session",
    ["page", "export"],
    "commands",
    "table",
    ["completion", "run-cell"],
    "notebook",
    ["index", "tslab"],
  ],
  "kernel/": [
    ["kernelspec", "protocol"],
    "host",
    "debug",
    ["comms", "types", "server", "client"],
    "runner",
    "main",
  ],
  "lab/": [
    ["dom", "federation", "style"],
    "page",
    ["notebook", "panel", "commands"],
    "plugin",
    ["remote-entry", "layout-worker"],
  ],
};

/** The one import that points up: a loaded file that imports "cellflow" has to get this very copy of it. */
const SELF_IMPORT = { from: "^src/compiler/packages\\.ts$", to: "^src/index\\.ts$" };

/** These only describe what cells have at hand, wherever that is defined. */
const CELL_TYPES = "^kernel/types/declarations/";

const anyOf = (folder, parts) => `^${folder}(${parts.join("|")})(/|\\.ts$)`;

function rulesFor([folder, layers]) {
  const order = layers.flatMap((layer, level) =>
    [layer].flat().map((part) => {
      const barred = layers
        .slice(level)
        .flat()
        .filter((other) => other !== part);
      return {
        name: `layers:${folder}${part}`,
        from: { path: anyOf(folder, [part]), pathNot: CELL_TYPES },
        to: { path: anyOf(folder, barred), pathNot: SELF_IMPORT.to },
      };
    }),
  );
  const unlisted = {
    name: `layers:not-in-the-row-of-${folder}`,
    from: {},
    to: { path: `^${folder}`, pathNot: anyOf(folder, layers.flat()) },
  };
  return folder ? [...order, unlisted] : order;
}

const rules = [
  ...Object.entries(LAYERS).flatMap(rulesFor),
  {
    name: "magics-through-its-index",
    from: { path: "^(kernel|cli)/", pathNot: CELL_TYPES },
    to: { path: "^magics/", pathNot: "^magics/index\\.ts$" },
  },
  {
    name: "lab-shares-only-message-types",
    from: { path: "^lab/" },
    to: { pathNot: ["^lab/", "^magics/page/messages\\.ts$"] },
  },
  { name: "self-import", from: { path: "^src/", pathNot: SELF_IMPORT.from }, to: { path: SELF_IMPORT.to } },
  { name: "no-cycles", from: {}, to: { circular: true, viaOnly: { pathNot: SELF_IMPORT.to } } },
];

module.exports = {
  forbidden: rules.map((rule) => ({ severity: "error", ...rule })),
  options: {
    includeOnly: anyOf("", LAYERS[""].flat()),
    exclude: "node_modules",
    // Imports of types count too.
    tsPreCompilationDeps: true,
  },
};
