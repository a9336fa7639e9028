// A run under our own WASI that is recorded as it goes. That WASI reports what it writes to memory, so the module needs
// no change.
import { openSync } from "node:fs";
import { diagnostic, type Diagnostic } from "../diagnostics/diagnostic.js";
import { writing } from "../files/system-error.js";
import type { Controls } from "../run/interruption/visits.js";
import { exportsOf } from "../run/load.js";
import { loadProgram, runLoaded, type Outcome, type Program } from "../run/program.js";
import { exitStatusOf } from "../run/wasi.js";
import { appendPart, createRecording } from "./file.js";
import type { RecordingPlan } from "./record/plan.js";
import { Recorder } from "./record/recorder.js";

export interface RecordedProgram extends Program {
  readonly record: { readonly path: string; readonly head: Uint8Array; readonly plan: RecordingPlan };
}

export function runRecorded(program: RecordedProgram, attend?: (controls: Controls) => void): Outcome {
  const { path, head, plan } = program.record;
  const notes: Diagnostic[] = [];
  // Kept open, since a program that is granted its folder could put a link in its place.
  let file: number;
  const sink = {
    write: (part: Uint8Array) => appendPart(file, part),
    onRefusal: (reason: string) => void notes.push(diagnostic("warning", `${path} ends early: ${reason}`)),
  };
  let recorder!: Recorder;
  const loaded = loadProgram(program, {
    onIdle: () => recorder.flush(),
    intercept(offered, wasi) {
      recorder = new Recorder(plan, sink, wasi && { ...wasi, exitStatusOf });
      return recorder.imports(offered);
    },
  });
  const exports = { ...loaded.instance.exports, ...recorder.connect(exportsOf(loaded)) };
  const seen = { ...loaded, instance: { exports }, start: () => recorder.start(loaded.start) };
  const outcome = runLoaded(seen, program.invocation, (controls) => {
    // Only now is it sure that the program starts, so an earlier recording may go.
    writing(path, () => createRecording(path, head));
    file = openSync(path, "a");
    attend?.({
      ...controls,
      stop(status) {
        recorder.close("the run was stopped from outside");
        return { ...controls.stop(status), notes };
      },
    });
  });
  if (outcome.trap) recorder.close();
  else recorder.exit(outcome.status);
  return { ...outcome, notes };
}
