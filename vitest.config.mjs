import { defineConfig } from "vitest/config";

/** `npm run test:slow`: suites that play many random cases, use large data or start many processes and compilers. */
const SLOW = [
  "adapters/durable",
  "cli/{check,commands,manual}",
  "docs/pages",
  "driver/typed-results",
  "execution/execute",
  "export/{cli,files,text,to-cell,toolchains}",
  "io/large-csv",
  "kernel/types/{assistant,warnings}",
  "kernel/values",
  "kernel/robustness",
  "page/histories",
  "magics/{budget,histories}",
  "notebooks",
  "polars/{copies,kernel}",
  "script/fuzz",
].map((name) => `test/${name}.test.ts`);

// By default vitest leaves one core idle, which is half of a small machine.
const onAllCores = { maxWorkers: "100%", testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/integration/**", ...SLOW],
          ...onAllCores,
        },
      },
      { test: { name: "slow", include: SLOW, ...onAllCores } },
      {
        test: {
          name: "integration",
          include: ["test/integration/**/*.test.ts"],
          testTimeout: 180_000,
          hookTimeout: 180_000,
          fileParallelism: false,
        },
      },
    ],
  },
});
