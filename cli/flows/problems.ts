import { describeLocation, type Location } from "../../src/base/errors.js";

export interface Problem {
  /** Only an error fails a check. */
  readonly severity: "error" | "warning";
  readonly rule: "graph" | "unknown-type" | "edge" | "shared-input" | "variant";
  readonly message: string;
  readonly location?: Location;
}

export function describeProblem({ severity, message, location }: Problem): string {
  return `${location ? `${describeLocation(location)}: ` : ""}${severity}: ${message}`;
}
