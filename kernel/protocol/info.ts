import { packageVersion } from "../../src/base/versions.js";
import { PROTOCOL_VERSION, type Content } from "./wire.js";

let info: Content | undefined;

/** The content of a kernel_info_reply. */
export function kernelInfo(): Content {
  return (info ??= {
    status: "ok",
    protocol_version: PROTOCOL_VERSION,
    implementation: "cellflow",
    implementation_version: packageVersion("cellflow"),
    language_info: {
      name: "typescript",
      version: packageVersion("typescript"),
      mimetype: "text/typescript",
      file_extension: ".ts",
      pygments_lexer: "typescript",
      codemirror_mode: "typescript",
    },
    banner: `cellflow ${packageVersion("cellflow")} on Node ${process.versions.node}. %lsmagic lists the magics.`,
    debugger: true,
    supported_features: ["debugger"],
    help_links: [],
  });
}
