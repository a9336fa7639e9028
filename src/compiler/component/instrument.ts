// The pipeline for a component: its core modules are instrumented one by one, and then wired to report.
import { DiagnosticLog, fail, type Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Component } from "../../wasm/component/definitions.js";
import { importMemories } from "../../wasm/component/imported-memories.js";
import { Instantiations } from "../../wasm/component/instantiations.js";
import { MODULE_NAME_SECTION, modulesOf, type InnerModule } from "../../wasm/component/modules.js";
import { readComponent } from "../../wasm/component/reader.js";
import { replaceModule } from "../../wasm/component/side-modules.js";
import { componentBinary } from "../../wasm/component/text.js";
import { writeComponent } from "../../wasm/component/writer.js";
import { lowerMemories } from "../../wasm/single-memory.js";
import { concatenate, customSection } from "../../wasm/writer.js";
import { instrumentModule } from "../instrument-module.js";
import type { InstrumentOptions, InstrumentResult, Site } from "../options.js";
import { hostCallsOf, roleOf, wasiFunctionsFor, type Role } from "./plan.js";
import { selectModules } from "./selection.js";
import { importsWasi } from "./wasi-imports.js";
import { wireComponent } from "./wiring.js";

type Results = ReadonlyMap<string, InstrumentResult>;

const codeSize = ({ module }: InnerModule): number =>
  module.bodies.reduce((sum, { length }) => sum + length, 0);

const distinctOf = (modules: readonly InnerModule[]): InnerModule[] => [
  ...new Map(modules.map((each) => [each.name, each])).values(),
];

interface Job {
  readonly label: string;
  readonly bytes: Uint8Array;
  readonly root: Component;
  readonly instantiations: Instantiations;
  readonly selected: readonly InnerModule[];
  readonly role: Role;
}

async function jobFor(options: InstrumentOptions, log: DiagnosticLog): Promise<Job> {
  const label = options.appName ?? "the application";
  if (options.reportAt !== undefined)
    fail(
      `--report-at does not go with ${label}, which is a component`,
      "instrument it with --no-report, and let its host call `print-report`",
    );
  if (options.jsonExports)
    fail(
      `--json-exports is for a core module, and ${label} is a component`,
      "a component prints its JSON report by itself: see docs/hosts.md",
    );
  if (options.outputMapUrl !== undefined)
    fail(`a source map is for a core module, and ${label} is a component`);
  const bytes = await componentBinary(options.app, label);
  const root = readComponent(bytes, label);
  const instantiations = new Instantiations(root);
  const selected = selectModules(modulesOf(root, label), instantiations, { label, only: options.only }, log);
  if (distinctOf(selected).length > 1 && (options.sourceMap ?? options.debugFile) !== undefined)
    fail(`a debug file serves one module, and ${label} has several`, "choose that module with --only");
  return { label, bytes, root, instantiations, selected, role: roleOf(root, instantiations, options, log) };
}

function instrumentOne(
  { name, module }: InnerModule,
  { label, selected, role: { hasWasi } }: Job,
  { debugFiles = {}, ...options }: InstrumentOptions,
): Promise<InstrumentResult> {
  const settings = {
    ...options,
    ...(Object.hasOwn(debugFiles, name) && debugFiles[name]),
    app: module.bytes,
    appName: `the module ${name} of ${label}`,
    singleMemory: false,
    inComponent: { name: distinctOf(selected).length > 1 ? name : undefined, hasWasi },
  };
  return instrumentModule(settings);
}

/** By the modules' names. */
async function instrumentEach(job: Job, options: InstrumentOptions): Promise<Results> {
  const distinct = distinctOf(job.selected);
  const total = distinct.reduce((sum, each) => sum + codeSize(each), 0);
  const results = new Map<string, InstrumentResult>();
  let earlier = 0;
  for (const each of distinct) {
    const onProgress = options.onProgress && ((done: number) => options.onProgress!(earlier + done, total));
    results.set(each.name, await instrumentOne(each, job, { ...options, onProgress }));
    earlier += codeSize(each);
  }
  return results;
}

/** That a rule matches nothing, say, is news only if it holds of every module. */
function sharedWarnings(results: Results): Diagnostic[] {
  const keyOf = ({ message, position }: Diagnostic): string => JSON.stringify([message, position]);
  const all = [...results.values()].map(({ diagnostics }) => new Set(diagnostics.map(keyOf)));
  return [...results].flatMap(([name, { diagnostics }]) =>
    diagnostics.flatMap((each) => {
      if (all.every((keys) => keys.has(keyOf(each)))) return [each];
      return each.position ? [] : [{ ...each, message: `in the module ${name}: ${each.message}` }];
    }),
  );
}

const withName = (wasm: Uint8Array, name: string): Uint8Array =>
  concatenate([wasm, customSection(MODULE_NAME_SECTION, new TextEncoder().encode(name))]);

function joined(results: Results, wasm: Uint8Array<ArrayBuffer>, log: DiagnosticLog): InstrumentResult {
  const all = [...results.values()];
  const timings: Record<string, number> = {};
  for (const [stage, time] of all.flatMap((each) => Object.entries(each.timings)))
    timings[stage] = (timings[stage] ?? 0) + time;
  let sites: Site[] | undefined;
  return {
    wasm,
    sides: {},
    reportVariables: all[0].reportVariables,
    isSilent: all[0].isSilent,
    changesProgram: all[0].changesProgram,
    get sites() {
      return (sites ??=
        all.length === 1
          ? [...all[0].sites]
          : [...results].flatMap(([module, each]) => each.sites.map((site) => ({ ...site, module }))));
    },
    siteCount: all.reduce((sum, { siteCount }) => sum + siteCount, 0),
    diagnostics: log.all,
    timings,
  };
}

/** Where the code of one module of `instrumented` came from. `options` are those that it was made with. */
export async function positionsIn(
  instrumented: Uint8Array,
  name: string,
  options: InstrumentOptions,
): Promise<Uint32Array | undefined> {
  const job = await jobFor(options, new DiagnosticLog());
  const named = (each: InnerModule): boolean => each.name === name;
  const again = await instrumentOne(job.selected.find(named)!, job, { ...options, tracksPositions: true });
  const ran = modulesOf(readComponent(instrumented, job.label), job.label).find(named)!;
  // A library that is called at match time may answer otherwise now.
  return Buffer.compare(withName(again.wasm, name), ran.module.bytes) === 0 ? again.positions : undefined;
}

export async function instrumentComponent(options: InstrumentOptions): Promise<InstrumentResult> {
  const log = new DiagnosticLog();
  const job = await jobFor(options, log);
  const { bytes, root, instantiations, selected, role } = job;
  const results = await instrumentEach(job, options);
  for (const warning of sharedWarnings(results)) log.add(warning);
  if (options.dryRun) return joined(results, bytes.slice(), log);

  const calls = new Set(
    selected.flatMap(({ name, module }) => hostCallsOf(module.bytes, results.get(name)!.wasm)),
  );
  if (calls.has("clock") && !role.hasWasi && !importsWasi(root))
    log.warn(
      `${job.label} gains an import of wasi:clocks, since the script reads the time`,
      "its host must offer that",
    );
  const moveMemories = options.singleMemory ? lowerMemories : role.isService ? importMemories : undefined;
  for (const { name, definition, module } of selected) {
    const main = withName(results.get(name)!.wasm, name);
    const parts = moveMemories?.(main, Math.max(1, module.memories.length)) ?? { main, sides: [] };
    replaceModule(definition, parts, instantiations);
  }
  const isWhole = wireComponent({
    ...role,
    root,
    components: instantiations.components.filter((each) => !instantiations.escapes(each)),
    instrumented: new Set(selected.map(({ definition }) => definition)),
    functions: wasiFunctionsFor(role, calls, Object.keys(options.libs ?? {}).length > 0),
    total: selected.reduce((sum, { definition }) => sum + instantiations.count(definition), 0),
  });
  if (!isWhole && !options.wasi) {
    log.warn(
      "the report will lack some modules, since a component that has code of its own cannot call those nested in it",
      "`whamm run` reports on all",
    );
  }
  return joined(results, writeComponent(root), log);
}
