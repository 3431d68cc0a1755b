import { describe } from "vitest";
import { contract } from "../adapters/contract.js";
import { startIsolated } from "./engines/isolated.js";

describe.each(["dask", "ray"])("the adapter %s", (name) => contract(name, startIsolated));
