import { homedir } from "node:os";
import { join } from "node:path";

/** As Jupyter reads its switches: even an empty value turns one on. */
const isOn = (value: string | undefined) => value !== undefined && !/^(no?|false|off|0|0\.0)$/i.test(value);

/** Where Jupyter looks for this user's kernels and extensions. It follows `jupyter_core.paths.jupyter_data_dir`. */
export function userDataDirectory(env = process.env, platform = process.platform, home = homedir()): string {
  const { JUPYTER_DATA_DIR, JUPYTER_CONFIG_DIR, APPDATA, LOCALAPPDATA, XDG_DATA_HOME } = env;
  if (JUPYTER_DATA_DIR) return JUPYTER_DATA_DIR;
  const usesPlatformDirs = isOn(env.JUPYTER_PLATFORM_DIRS);
  if (platform === "darwin") {
    const support = XDG_DATA_HOME || join(home, "Library", "Application Support");
    return join(usesPlatformDirs ? support : join(home, "Library"), "Jupyter");
  }
  if (platform === "win32") {
    if (usesPlatformDirs) return join(LOCALAPPDATA || join(home, "AppData", "Local"), "Jupyter");
    return APPDATA ? join(APPDATA, "jupyter") : join(JUPYTER_CONFIG_DIR || join(home, ".jupyter"), "data");
  }
  return join(XDG_DATA_HOME || join(home, ".local", "share"), "jupyter");
}
