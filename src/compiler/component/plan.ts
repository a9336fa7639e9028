// How a component will report, and what it needs of WASI for that.
import { fail, type DiagnosticLog } from "../../diagnostics/diagnostic.js";
import { COMPONENT_HOST } from "../../state/component.js";
import { CANON_OPTION, ofKind, type Component } from "../../wasm/component/definitions.js";
import { exportedFunctions, findEntry, type ExportedFunction } from "../../wasm/component/exported.js";
import type { Instantiations } from "../../wasm/component/instantiations.js";
import { readImports } from "../../wasm/module.js";
import { Sections } from "../../wasm/sections.js";
import type { InstrumentOptions } from "../options.js";
import { importsWasi } from "./wasi-imports.js";
import type { FunctionName } from "./wasi-types.js";
import type { WiringPlan } from "./wiring.js";

export interface Role extends Pick<WiringPlan, "entry" | "ending" | "exportsReport"> {
  readonly hasWasi: boolean;
  /** Whether it is meant for a server, whatever its version of WASI. */
  readonly isService: boolean;
}

function obstacleTo(
  { name, lift, liftedIn }: ExportedFunction,
  instantiations: Instantiations,
): string | undefined {
  if (!lift || !liftedIn) return "is not defined in it";
  if (lift.options.some(({ code }) => code === CANON_OPTION.async)) return "is asynchronous";
  if (instantiations.escapes(liftedIn))
    return "lies in a component that is exported or passed as an argument";
  // A service's reports replace each other, so one too many does no harm.
  return name === "run" && instantiations.count(liftedIn) > 1
    ? "lies in a component that is instantiated more than once"
    : undefined;
}

export function roleOf(
  root: Component,
  instantiations: Instantiations,
  { report = true, wasi = false }: InstrumentOptions,
  log: DiagnosticLog,
): Role {
  const functions = exportedFunctions(root);
  const command = findEntry(functions, "command");
  const entry = command ?? findEntry(functions, "service");
  const hasWasi = wasi || entry !== undefined || importsWasi(root, "cli/stdout@");
  const newer = ofKind(root, "export").find(({ name }) => /^wasi:(cli\/run|http\/handler)@/.test(name.text));
  const obstacle = entry ? obstacleTo(entry, instantiations) : newer && "is not that of WASI 0.2";
  if (obstacle && report) {
    log.warn(
      `the component prints no report, since its ${entry?.interface ?? newer!.name.text} ${obstacle}`,
      "its host can call the added export `read-report`",
    );
  }
  // `whamm run` is no server, and on Node 20 cannot import a second memory.
  const isService = !wasi && ofKind(root, "export").some(({ name }) => name.text.startsWith("wasi:http/"));
  const facts = { hasWasi, isService };
  if (!entry || obstacle) return { ...facts, exportsReport: true };
  if (command) return { ...facts, entry, ending: report ? "print" : "finish", exportsReport: !report };
  return { ...facts, exportsReport: true, ...(report && { entry, ending: "log" }) };
}

/** What the instrumented modules import from their host, by name. */
export function hostCallsOf(original: Uint8Array, instrumented: Uint8Array): string[] {
  const [before, after] = [original, instrumented].map((bytes) => readImports(new Sections(bytes)));
  const added = after.slice(before.length);
  const foreign = added.find(({ module }) => module !== COMPONENT_HOST);
  if (foreign) {
    fail(
      `a module in a component cannot import \`${foreign.module}.${foreign.name}\` for a script`,
      "give the library as a module with --user-libs, and let it be merged",
    );
  }
  return added.map(({ name }) => name);
}

export function wasiFunctionsFor(
  { hasWasi, ending, entry }: Role,
  calls: ReadonlySet<string>,
  hasLibraries: boolean,
): FunctionName[] {
  const needs: Record<FunctionName, boolean> = {
    write: hasWasi,
    stdout: hasWasi,
    stderr: hasWasi,
    exit: calls.has("exit") && entry?.name === "run",
    monotonic: calls.has("clock"),
    wall: calls.has("clock") && hasLibraries,
    random: calls.has("random") || ending === "log",
  };
  return (Object.keys(needs) as FunctionName[]).filter((name) => needs[name]);
}
