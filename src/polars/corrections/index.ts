// Each entry mends one fault of nodejs-polars, or adds one thing that it lacks. Each has a test that fails once the
// binding no longer needs it. Where two entries replace one method, the later is called first.
import { clipping, defaults, replacing, shifting, statistics } from "./arguments.js";
import { division, exprWithBigInts, seriesWithValues } from "./arithmetic.js";
import { bins } from "./bins.js";
import { frameFromValues, literals, seriesFromValues, writingValues } from "./construction.js";
import type { Correction } from "./correction.js";
import { describing } from "./describing.js";
import { correlations, dummies, everydayMethods, shuffling } from "./features.js";
import { grouping, windowStarts } from "./groups.js";
import { mapping } from "./mapping.js";
import { fillingNulls } from "./nulls.js";
import { membership, operators } from "./operators.js";
import { concatenation, readingCsv, unknownOptions } from "./options.js";
import { seeds, sorting } from "./ordering.js";
import { panics } from "./panics.js";
import { branches, reviewing } from "./review.js";
import { columnNames, conditions, namedColumns, renaming, seriesNames } from "./selections.js";
import { parsingDates, textFunctions } from "./text.js";
import { calendar, rollingByTime } from "./time.js";
import { aggregates, equalTypes, exactValues } from "./values.js";

export const CORRECTIONS: Readonly<Record<string, Correction>> = {
  seriesFromValues,
  frameFromValues,
  literals,
  writingValues,
  exactValues,
  aggregates,
  equalTypes,
  seriesWithValues,
  exprWithBigInts,
  division,
  operators,
  membership,
  fillingNulls,
  reviewing,
  mapping,
  branches,
  seeds,
  sorting,
  namedColumns,
  conditions,
  columnNames,
  seriesNames,
  defaults,
  shifting,
  clipping,
  replacing,
  statistics,
  describing,
  renaming,
  concatenation,
  readingCsv,
  textFunctions,
  parsingDates,
  windowStarts,
  grouping,
  panics,
  everydayMethods,
  shuffling,
  correlations,
  dummies,
  bins,
  calendar,
  rollingByTime,
  unknownOptions,
};
