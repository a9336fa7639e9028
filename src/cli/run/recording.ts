// `run --record`, and `run` of a recording.
import { basename } from "node:path";
import { fail } from "../../diagnostics/diagnostic.js";
import { createRecording, readRecording, recordingHead } from "../../replay/file.js";
import { sharingRefusal } from "../../replay/interface.js";
import { MANIPULATION_REFUSAL, planRecording } from "../../replay/record/prepare.js";
import type { RecordedProgram } from "../../replay/recorded-run.js";
import type { ReplayedProgram } from "../../replay/replay-run.js";
import { REPLAY_THREAD } from "../../replay/thread.js";
import type { Program } from "../../run/program.js";
import type { RunOptions } from "../commands/run.js";
import { reasonOf } from "../files/system-error.js";
import { debugFilesOf } from "../instrumenting.js";
import { requireApp, type Inputs } from "../options/inputs.js";
import { decode, importedLibraries, refuseProgramOptions } from "../options/program-options.js";
import type { ReportSettings } from "../options/report-options.js";
import { warn } from "../terminal/streams.js";
import { preparedRun, type Original } from "./prepared.js";
import { instrumentForRun } from "./probes.js";
import type { PreparedRun } from "./supervising.js";

/** With these, a ready probe leaves the program's addresses as they were recorded. */
const PARAMETERS_IN_A_REPLAY: Readonly<Record<string, Inputs["parameters"]>> = { heap: { redzone: "0" } };

/** Begins the file. A run that cannot be recorded goes ahead as it is. */
export function startRecording(
  path: string,
  program: Program,
  original: Original,
  changesProgram: boolean,
): Pick<PreparedRun, "program" | "main"> {
  const module = decode({ label: original.path, bytes: original.bytes });
  const shared = module.imports.find(({ kind }) => kind !== "function");
  const plan = changesProgram
    ? { refusal: MANIPULATION_REFUSAL }
    : shared
      ? { refusal: sharingRefusal(shared.kind) }
      : planRecording(module);
  if ("refusal" in plan) {
    warn(`${original.path} is not recorded: ${plan.refusal}`);
    return { program };
  }
  try {
    createRecording(path, recordingHead({ ...original, name: basename(original.path) }));
  } catch (error) {
    fail(`cannot write ${path}: ${reasonOf(error)}`);
  }
  return { program: { ...program, record: { path, plan } } satisfies RecordedProgram, main: REPLAY_THREAD };
}

export async function prepareReplay(
  inputs: Inputs,
  argv: RunOptions,
  settings: ReportSettings,
): Promise<PreparedRun> {
  const { path, bytes: recording } = requireApp(inputs);
  refuseProgramOptions(argv, path);
  const { name, ...module } = readRecording(recording, path).module;
  const { imports } = decode({ label: path, bytes: module.bytes });
  // The files that the module names are not looked for, since the recording may come from anywhere.
  const named = argv["debug-file"] !== undefined && debugFilesOf({ path, bytes: module.bytes }, argv);
  const original = { ...module, ...named, path, name };
  const parameters = Object.assign(
    {},
    ...(argv.probe ?? []).map((probe) => PARAMETERS_IN_A_REPLAY[probe]),
    inputs.parameters,
  );
  const instrumented = await instrumentForRun({ ...inputs, parameters }, argv, settings, original, {
    attached: true,
  });
  const binary = { label: path, bytes: instrumented?.wasm ?? module.bytes };
  const recorded = imports.map((each) => each.module);
  const libraries = await importedLibraries(binary, inputs.libraries, recorded);
  const program: ReplayedProgram = { ...binary, libraries, recording };
  return { ...preparedRun(program, original, instrumented), main: REPLAY_THREAD };
}
