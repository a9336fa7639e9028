// Records a module in this process, as the hook does, and replays it.
import { HOOK_EXPORT } from "../../src/attach/protocol.js";
import { withHookExports } from "../../src/attach/session/hook-exports.js";
import { readReport } from "../../src/host/index.js";
import { instrument } from "../../src/index.js";
import { framePart, recordingHead } from "../../src/replay/file.js";
import { prepareRecording } from "../../src/replay/record/prepare.js";
import { Recorder } from "../../src/replay/record/recorder.js";
import { runReplay } from "../../src/replay/replay-run.js";
import { toBinary } from "../../src/wasm/input.js";

/** A hash of every `(fid, pc)` that runs, in order. */
export const HASH = `report var hash: u64;
  wasm:opcode:*:before { hash = hash * 1099511628211 + (fid as u64) * 65599 + (pc as u64); }`;

export const assemble = (text) => toBinary(text, "the test's module");

export async function withProbes(script, app) {
  return (await instrument({ script, app, attached: true, report: false })).wasm;
}

export const fileOf = (bytes, parts) =>
  Buffer.concat([recordingHead({ name: "app.wasm", bytes }), ...parts.map(framePart)]);

/** `running` is the original with its probes. */
export function recorderOf(original, running = original) {
  const { wasm, plan, refusal } = prepareRecording(original, withHookExports(running));
  if (refusal) return { refusal };
  const module = new WebAssembly.Module(wasm);
  return {
    start(imports) {
      const [parts, refusals] = [[], []];
      const recorder = new Recorder(plan, {
        write: (part) => parts.push(part.slice()),
        onRefusal: (reason) => refusals.push(reason),
      });
      const instance = new WebAssembly.Instance(module, recorder.imports(imports));
      const exports = recorder.connect(instance.exports);
      recorder.start(instance.exports[HOOK_EXPORT.start]);
      const end = () => (recorder.close(), fileOf(original, parts));
      return {
        exports,
        parts,
        refusals,
        end,
        flush: () => recorder.flush(),
        rows: () => readReport(instance),
      };
    },
  };
}

/** `notes` are the messages of what the replay has to say. */
export function replay(recording, bytes, wasi) {
  const outcome = runReplay({ label: "app.wrec", recording, bytes, wasi });
  return { ...outcome, notes: outcome.notes.map(({ message }) => message) };
}
