import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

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
  {
    // In a dataflow a parameter is an edge, whether or not the body reads it.
    files: ["test/**"],
    rules: { "@typescript-eslint/no-unused-vars": ["error", { args: "none", ignoreRestSiblings: true }] },
  },
);
