// Lints all Python, and checks the bridge's types against each engine's own. Run setup-integration.mjs first.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

const mypyOn = (engine) => [
  "mypy",
  "--strict",
  "--untyped-calls-exclude=distributed",
  "--untyped-calls-exclude=ray",
  `--cache-dir=node_modules/.cache/mypy-${engine}`,
  `--python-executable=.venv-engines/${engine}/bin/python`,
  "src/adapters/python/bridge.py",
  `src/adapters/python/on_${engine}.py`,
];

async function run([tool, ...args]) {
  const [code] = await once(spawn(`.venv/bin/${tool}`, args, { cwd: root, stdio: "inherit" }), "exit");
  if (code !== 0) process.exitCode = 1;
}

const ruff = [
  ["ruff", "check", "."],
  ["ruff", "format", "--check", "."],
];
await Promise.all([...ruff, ...["ray", "dask", "spark"].map(mypyOn)].map(run));
