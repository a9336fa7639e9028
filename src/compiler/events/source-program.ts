import { SourceProgram } from "../../symbols/program/index.js";
import type { Application } from "./place.js";

const programs = new WeakMap<Application, SourceProgram>();

/** The application in the terms of its source. */
export function sourceProgramOf(app: Application): SourceProgram {
  if (!programs.has(app)) programs.set(app, new SourceProgram(app.module, app.functions ?? [], app.lines));
  return programs.get(app)!;
}
