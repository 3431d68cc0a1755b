import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

const LAYERS = ["src", "magics", "kernel", "cli"];

/** Imports point one way: a layer may not import from those above it. */
const layering = LAYERS.slice(0, -1).map((layer, index) => {
  const above = `^(\\.\\.\\u002f)+(${LAYERS.slice(index + 1).join("|")})\\u002f`;
  const message = `${layer}/ may not import from a layer above it (cli → kernel → magics → src).`;
  return {
    files: [`${layer}/**`],
    rules: {
      "no-restricted-imports": ["error", { patterns: [{ regex: above, message }] }],
      "no-restricted-syntax": ["error", { selector: `ImportExpression[source.value=/${above}/]`, message }],
    },
  };
});

export default defineConfig(
  { ignores: ["dist/", ".venv*/", ".cellflow/", "test-results/"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      "no-undef": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  layering,
  {
    // In a dataflow a parameter is an edge, whether or not the body reads it.
    files: ["test/**"],
    rules: { "@typescript-eslint/no-unused-vars": ["error", { args: "none", ignoreRestSiblings: true }] },
  },
);
