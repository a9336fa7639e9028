// A run that is recorded, and a run of a recording.
import { basename } from "node:path";
import type { InputFile } from "../../files/input-file.js";
import { checkResultPath, setAside } from "../../files/output-checks.js";
import { readRecording, recordingHead } from "../../replay/file.js";
import { sharingRefusal } from "../../replay/interface.js";
import { MANIPULATION_REFUSAL, planRecording } from "../../replay/record/prepare.js";
import type { RecordedProgram } from "../../replay/recorded-run.js";
import type { ReplayedProgram } from "../../replay/replay-run.js";
import { THREAD_FILE } from "../../run/thread.js";
import { readModule } from "../../wasm/module.js";
import { debugFilesOf, pathsOf } from "../debug-files.js";
import type { OperationLog } from "../options.js";
import { declarationsOf, refuseProgramOptions } from "../program.js";
import { FOR_THIS_ENGINE, forEngine } from "./engine.js";
import { importedLibraries, offeredLibraries } from "./libraries.js";
import type { RunOptions } from "./options.js";
import { preparedModule, type Original, type PreparedRun } from "./prepared.js";
import { addProbes, parametersInReplay, type Probed } from "./probes.js";

interface Recorded {
  /** The recording's file. */
  readonly path: string;
  readonly original: Original;
  readonly probed?: Probed;
}

/** A run that cannot be recorded goes ahead as it is. */
export function withRecording(
  prepared: PreparedRun,
  { path, original, probed }: Recorded,
  log: OperationLog,
): PreparedRun {
  checkResultPath(path, pathsOf(original));
  const module = readModule(original.bytes);
  const shared = module.imports.find(({ kind }) => kind !== "function");
  const plan = probed?.changesProgram
    ? { refusal: MANIPULATION_REFUSAL }
    : shared
      ? { refusal: sharingRefusal(shared.kind) }
      : planRecording(module);
  if ("refusal" in plan) {
    log.warn(`${original.path} is not recorded: ${plan.refusal}`);
    log.add(setAside(path));
    return prepared;
  }
  const head = recordingHead({ ...original, name: basename(original.path) });
  const program: RecordedProgram = { ...prepared.program, record: { path, head, plan } };
  return { ...prepared, program, main: THREAD_FILE.recording };
}

export async function prepareReplay(
  { path, bytes: recording }: InputFile,
  options: RunOptions,
  log: OperationLog,
): Promise<PreparedRun> {
  refuseProgramOptions(options, path);
  const recorded = readRecording(recording, path).module;
  const { bytes } = recorded;
  const served = declarationsOf({ label: path, bytes }).imports.map(({ module }) => module);
  // The files that the module names are not looked for, since the recording may come from anywhere.
  const named =
    (options.debugPath ?? options.gluePath) !== undefined && debugFilesOf({ path, bytes }, options, log);
  const original = { ...recorded, ...named, path };
  const { sourceMap, debugFile } = original;
  const parameters = parametersInReplay(options);
  const host = { attached: true, ...FOR_THIS_ENGINE, sourceMap, debugFile, parameters };
  const probed = await addProbes(original, host, options, log);
  const binary = await forEngine({ label: path, bytes: probed?.wasm ?? bytes }, options);
  const libraries = await importedLibraries(binary, offeredLibraries(options), served);
  const program: ReplayedProgram = { ...binary, libraries, recording };
  return { ...preparedModule(program, original, probed), main: THREAD_FILE.recording };
}
