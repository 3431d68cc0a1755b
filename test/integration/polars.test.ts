import { expect, it } from "vitest";
import { askPython, recorded } from "../polars/differential/record.js";
import { PYTHON } from "./tools.js";

it("the differential suite's record is what Python polars answers", () => {
  expect(askPython(PYTHON)).toEqual(recorded());
});
