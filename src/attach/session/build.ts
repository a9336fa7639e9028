// Turns a module of the program into a build: the instrumented module and all else that a hook instantiates in its
// place.
import { prepare } from "../../compiler/compilation.js";
import { instrument } from "../../compiler/instrument.js";
import type { InstrumentOptions, ReportVariable } from "../../compiler/options.js";
import { outlineOf } from "../../compiler/script/outline.js";
import { StageClock } from "../../compiler/stage-clock.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { MANIPULATION_REFUSAL, prepareRecording } from "../../replay/record/prepare.js";
import type { DebugFiles } from "../../symbols/debug-file.js";
import { isGenerated } from "../../wasm/component/modules.js";
import { toBinary } from "../../wasm/input.js";
import { readDeclarations, readModule } from "../../wasm/module.js";
import { HEADER, Sections } from "../../wasm/sections.js";
import { lowerMemories, unlowered } from "../../wasm/single-memory.js";
import type { Envelope } from "../../state/envelope.js";
import type { Build } from "../protocol.js";
import { compilerOptionsOf } from "./compiler-options.js";
import { withHookExports } from "./hook-exports.js";

/** The scripts, and the compiler's options that are the same for every module. */
export type Probing = Pick<
  InstrumentOptions,
  "script" | "parameters" | "libs" | "importNames" | "linkStrategy" | "optimize" | "fastCounts"
>;

export interface ScriptFacts {
  readonly hasEnding: boolean;
  readonly reportVariables: readonly ReportVariable[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface BuildJob {
  readonly probing: Probing;
  readonly hasEnding: boolean;
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly debugFiles: DebugFiles;
  readonly hasMultiMemory: boolean;
  readonly isRecorded: boolean;
  /** Whether to probe the adapters and shims of a transpiled component too. */
  readonly probesGeneratedModules: boolean;
}

/** Without a build, the module is to run as it is.  */
export type Built = Envelope<{ readonly build?: Build; readonly diagnostics: readonly Diagnostic[] }>;

/** Throws the errors in the scripts that do not depend on a module. */
export async function checkProbing(probing: Probing): Promise<ScriptFacts> {
  const { program, scriptWarnings } = await prepare(
    { ...probing, app: HEADER, attached: true },
    new StageClock(),
  );
  return {
    hasEnding: program.probes.some(({ event }) => event.package === "end" || event.package === "report"),
    reportVariables: outlineOf(program).reportVariables,
    diagnostics: scriptWarnings,
  };
}

/** Adds the libraries that a module imports, each after those that it imports itself. */
async function addLibraries(
  bytes: Uint8Array,
  probing: Probing,
  found: Map<string, Uint8Array>,
): Promise<void> {
  const imported = new Set(readDeclarations(bytes).imports.map(({ module }) => module));
  for (const [name, library] of Object.entries(probing.libs ?? {})) {
    const importName = probing.importNames?.[name] ?? name;
    if (!imported.has(importName) || found.has(importName)) continue;
    const binary = await toBinary(library, `the library \`${name}\``);
    const others = Object.fromEntries(Object.entries(probing.libs!).filter(([other]) => other !== name));
    await addLibraries(binary, { ...probing, libs: others }, found);
    found.set(importName, binary);
  }
}

/** A module with only its types and imports, which links exactly when the whole one would. */
function linkCheckOf(bytes: Uint8Array): Uint8Array {
  const [whole, check] = [new Sections(bytes), new Sections()];
  for (const name of ["type", "import"] as const) check.set(name, whole.reader(name)?.bytes);
  return check.toBytes();
}

function recordable(
  original: Uint8Array,
  wasm: Uint8Array,
  changesProgram: boolean,
): [Uint8Array, Build["recording"]] {
  const prepared = changesProgram ? { refusal: MANIPULATION_REFUSAL } : prepareRecording(original, wasm);
  return "refusal" in prepared ? [wasm, prepared] : [prepared.wasm, prepared.plan];
}

export async function buildModule(
  job: BuildJob,
  onProgress?: InstrumentOptions["onProgress"],
): Promise<Built> {
  const { probing, bytes, hasEnding } = job;
  // If it cannot be read, the compiler says what is wrong with it.
  const original = orNothing(() => readModule(bytes));
  if (!job.probesGeneratedModules && original && isGenerated(original))
    return { head: { diagnostics: [] }, parts: [] };
  const result = await instrument({ ...compilerOptionsOf(job), onProgress });
  const { diagnostics } = result;
  const { bodies, exports } = original!;
  const ownBodies = bodies.length;
  const hooked = withHookExports(result.wasm, ownBodies);
  const [whole, recording] = job.isRecorded ? recordable(bytes, hooked, result.changesProgram) : [hooked];
  const { main, sides, movedMemories } = job.hasMultiMemory ? unlowered(whole) : lowerMemories(whole, 1);

  const companions = new Map(sides.map((side) => [side.name, side.bytes]));
  await addLibraries(result.wasm, probing, companions);
  const build: Build = {
    companions: [...companions.keys()],
    movedMemories,
    hasEnding,
    recording,
    exportIndices: exports.map(({ index }) => index),
    firstAdded: readDeclarations(main).imported.function.length + ownBodies,
  };
  return { head: { build, diagnostics }, parts: [main, linkCheckOf(bytes), ...companions.values()] };
}
