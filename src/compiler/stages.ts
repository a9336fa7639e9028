// The steps of the pipeline, as plain functions that can be wrapped from outside.
import { fail } from "../diagnostics/diagnostic.js";
import type { ScannedModule } from "../wasm/input.js";
import type { Code } from "../wasm/scan.js";
import type { Trampoline } from "./events/trampolines.js";
import { Injector, type InjectorInput } from "./inject/injector.js";
import { BinaryenFailure } from "./ir/binaryen.js";
import { loadApp, type LoadedApp, type Needs, type PairedFunction } from "./link/load.js";
import { writeOutput, type Additions } from "./link/output.js";
import type { LinkPlan } from "./link/plan.js";
import { requireValidOutput } from "./link/validation.js";
import type { TrampolineMatcher } from "./match/trampolines.js";
import type { Match, Matcher } from "./match/matcher.js";

function reading<T>({ label }: ScannedModule, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BinaryenFailure)) throw error;
    return fail(
      `${label} is valid, but Binaryen cannot read it: ${error.message}`,
      "rebuild it without that construct",
    );
  }
}

export const STAGES = {
  load: (app: ScannedModule, plan: LinkPlan, needs: Needs): LoadedApp =>
    reading(app, () => loadApp(app, plan, needs)),

  read: (app: ScannedModule, loaded: LoadedApp, batch: readonly Code[]): void =>
    reading(app, () => loaded.read(batch)),

  begin: (input: InjectorInput): Injector => new Injector(input),

  pair: (loaded: LoadedApp, code: Code): PairedFunction => loaded.pair(code),

  match: (matcher: Matcher, { code, control, tree }: PairedFunction): readonly Match[] =>
    matcher.match(code, control, tree),

  inject: (injector: Injector, { code, control, tree }: PairedFunction, matches: readonly Match[]): void =>
    injector.inject(code, control, tree, matches),

  putAway: (loaded: LoadedApp, batch: readonly Code[]): void => loaded.putAway(batch),

  matchTrampoline: (matcher: TrampolineMatcher, trampoline: Trampoline): readonly Match[] =>
    matcher.match(trampoline),

  injectTrampoline: (injector: Injector, trampoline: Trampoline, matches: readonly Match[]): void =>
    injector.injectTrampoline(trampoline, matches),

  finish: (injector: Injector, { movedBody }: LoadedApp): Additions => injector.finish(movedBody),

  write: writeOutput,

  checkOutput: (wasm: Uint8Array, { features }: LoadedApp): void => requireValidOutput(wasm, features),
};

export type Stages = Readonly<typeof STAGES>;
