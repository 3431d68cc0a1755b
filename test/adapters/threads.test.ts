import { describe } from "vitest";
import { startSession } from "../kernel/session.js";
import { contract } from "./contract.js";

describe.each(["local", "threads"])("the adapter %s", (name) => contract(name, startSession));
