import { createRequire } from "node:module";

/** nodejs-polars without the corrections: its JavaScript loaded a second time, over the same native code. */
export function barePolars() {
  const require = createRequire(import.meta.url);
  const files = () => Object.keys(require.cache).filter((file) => /nodejs-polars[/\\]bin[/\\]/.test(file));
  const corrected = Object.fromEntries(files().map((file) => [file, require.cache[file]]));
  for (const file of files()) delete require.cache[file];
  const bare = require("nodejs-polars/bin/index.js").default;
  for (const file of files()) delete require.cache[file];
  Object.assign(require.cache, corrected);
  return bare;
}
