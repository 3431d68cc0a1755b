// Only while the extension's script first runs does the document say where it came from.
const SCRIPT_URL = (document.currentScript as HTMLScriptElement).src;

/** The address of a file that is installed beside the extension's script. */
export const assetUrl = (name: string) => new URL(name, SCRIPT_URL).href;
