// What the scripts of a session have found.
import { fail, unlessRefused } from "../../diagnostics/diagnostic.js";
import { renderReport } from "../../report/render.js";
import type { Stop } from "../run.js";
import type { Session } from "../session.js";
import { ProbedMachine } from "./machine.js";

const linesOf = (text: string): string[] => (text ? text.trimEnd().split("\n") : []);

/** As of the moment at which the program stands. */
export function reportLines({ machine, settings }: Session): string[] {
  if (!(machine instanceof ProbedMachine)) fail("there are no probes", "pass a script, -e TEXT or -p NAME");
  const { rows } = machine;
  const { sourceMap, debugFile } = settings;
  const module = { bytes: machine.build.original.app.module.bytes, sourceMap, debugFile };
  return rows.length > 0 ? linesOf(renderReport(rows, [module]) as string) : [];
}

/** Where a run with probes has come to its end, lets them finish and gives their report. */
export function finalLines(session: Session, stop: Stop): string[] {
  const { machine } = session;
  if (!(machine instanceof ProbedMachine) || (stop.kind !== "exit" && stop.kind !== "end")) return [];
  const conclude = (): string[] => {
    const text = machine.conclude();
    return text === undefined ? reportLines(session) : linesOf(text);
  };
  return unlessRefused(conclude, ({ message }) => [`There is no report: ${message}.`]);
}
