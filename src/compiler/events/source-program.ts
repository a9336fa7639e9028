import { memoised } from "../../symbols/memoised.js";
import { SourceProgram } from "../../symbols/program/index.js";
import type { Application } from "./place.js";

/** The application in the terms of its source. */
export const sourceProgramOf = memoised(
  ({ module, functions, lines }: Application) => new SourceProgram(module, functions, lines),
  new WeakMap(),
);
