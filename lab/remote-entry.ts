// The module-federation container that JupyterLab loads. Written out, it spares the build JupyterLab's own builder.
import "./federation/assets.js";
import { loadShared, type ShareScope } from "./federation/shared.js";

let shareScope: ShareScope = {};

const host = window as { _JUPYTERLAB?: Record<string, unknown> };
(host._JUPYTERLAB ??= {}).cellflow = {
  init: (scope: ShareScope) => void (shareScope = scope),
  async get() {
    await loadShared(shareScope);
    const { default: plugin } = await import("./plugin.js");
    return () => ({ __esModule: true, default: plugin });
  },
};
