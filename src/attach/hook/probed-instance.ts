// One instance of an instrumented module: it gets what its probes import, and shows the program only its own exports.
import { relay } from "../../wasm/host-functions.js";
import { readEnding } from "../../host/state.js";
import { isWasmFunction } from "../../host/table-functions.js";
import { watchImports } from "../../host/watch.js";
import { HOST_EXPORT } from "../../state/exports.js";
import type { Recorder } from "../../replay/record/recorder.js";
import { ALARM_SLOT, HOOK_EXPORT, SYSTEM } from "../protocol.js";
import { withModules } from "./imports.js";
import type { Instances, Watched } from "./instances.js";
import type { Loose } from "./intercept.js";
import type { InstrumentedModule } from "./modules.js";
import { allExportsOf, instantiateNow } from "./natives.js";
import { functionImportsOf, ownExports, restoreNamesInTables } from "./own-exports.js";
import { systemImports, type Services } from "./system.js";

const WASI = "wasi_snapshot_preview1";
const TRAP_HEADING = "trap: ";

export interface PreparedInstance {
  readonly imports: WebAssembly.Imports;
  /** Runs the start function. */
  start(instance: WebAssembly.Instance): WebAssembly.Instance;
}

type Probed = Omit<NonNullable<InstrumentedModule["probed"]>, "linkCheck">;

interface Supplies {
  /** The program's own imports, wrapped so that the probes learn how each call ends. */
  readonly imports: WebAssembly.Imports;
  /** The imports that the probes add. */
  readonly added: WebAssembly.Imports;
  readonly recorder?: Recorder;
  /** Gives all exports of the instance, with the memories that have moved to side modules. */
  connect(instance: WebAssembly.Instance): Loose;
  /** Runs the start function. */
  start(): void;
}

/** What the program sees as the `exports` of each instrumented instance. */
export const visibleExports = new WeakMap<WebAssembly.Instance, object>();

function instantiateCompanions({ build, companions }: Probed, services: Services): Loose {
  const made: Loose = {};
  build.companions.forEach((name, at) => {
    const system = systemImports(() => made[name].memory, services);
    made[name] = instantiateNow(companions[at], { ...made, [WASI]: system }).exports;
    made[name]._initialize?.();
  });
  return made;
}

function announcingExit(imports: Loose, onExit: (leave: unknown, status: number) => void): Loose {
  const leave = imports?.[WASI]?.proc_exit;
  if (typeof leave !== "function" || isWasmFunction(leave)) return imports;
  const exit = (...args: number[]): unknown => (onExit(leave, args[0]), leave(...args));
  return withModules(imports, { [WASI]: { ...imports[WASI], proc_exit: exit } });
}

/**
 * A module prints the reason of a script's `trap` in three writes. The reason is read from the instance right then,
 * because the next call into the module clears it.
 */
function noticingTraps(watched: () => Watched, instances: Instances): Services["print"] {
  let writesLeft = 0;
  return (stream, bytes) => {
    if (writesLeft > 0) return void writesLeft--;
    const isHeading = stream === 2 && bytes.length === TRAP_HEADING.length;
    const reason = isHeading ? readEnding(watched()).trapReason : undefined;
    if (reason === undefined) return instances.services.print(stream, bytes);
    writesLeft = 2;
    instances.onTrap(watched(), reason);
  };
}

/** What an instance's probes need of the host. `given` is what `readImports` gave. */
export function supplyProbes(id: string, probed: Probed, given: Loose, instances: Instances): Supplies {
  const { build, module } = probed;
  let watched: Watched;
  const companions = instantiateCompanions(probed, instances.services);
  const added = {
    ...companions,
    [SYSTEM]: systemImports(() => watched.exports[HOOK_EXPORT.systemMemory], {
      ...instances.services,
      print: noticingTraps(() => watched, instances),
    }),
  };
  const program = announcingExit(given, (leave, status) => instances.onProcExit(watched, leave, status));
  const recorder = instances.recorders?.make(id, build);
  const help = watchImports(module, recorder?.imports(program) ?? program);

  function connect(instance: WebAssembly.Instance): Loose {
    const exports: Loose = { ...allExportsOf(instance) };
    for (const [name, side] of Object.entries(build.movedMemories)) exports[name] = companions[side].memory;
    help.connect({ exports });
    watched = instances.add(id, build, exports, recorder);
    const alarm: WebAssembly.Table = exports[HOOK_EXPORT.alarm];
    alarm.set(
      ALARM_SLOT.call,
      relay(() => instances.onAlarm(watched)),
    );
    alarm.set(
      ALARM_SLOT.wait,
      relay(() => instances.onWait(watched)),
    );
    return exports;
  }

  function start(): void {
    const { exports } = watched;
    exports[HOST_EXPORT.attach]();
    if (recorder) recorder.start(exports[HOOK_EXPORT.start]);
    else exports[HOOK_EXPORT.start]?.();
  }
  return { imports: help.imports, added, recorder, connect, start };
}

/** `given` is what `readImports` gave. Throws if the original would not link with that. */
export function prepareInstance(
  original: WebAssembly.Module,
  { id, probed }: InstrumentedModule,
  given: Loose,
  instances: Instances,
): PreparedInstance {
  // The instrumented module might link where the original would not, since a wrapper fits any function type.
  instantiateNow(probed!.linkCheck, given);
  const supplies = supplyProbes(id, probed!, given, instances);
  return {
    imports: withModules(supplies.imports, supplies.added),
    start(instance) {
      const exports = supplies.connect(instance);
      restoreNamesInTables(original, probed!, exports);
      const seen = supplies.recorder?.connect(exports, functionImportsOf(original).length) ?? exports;
      visibleExports.set(instance, ownExports(original, probed!.build, seen, given));
      supplies.start();
      return instance;
    },
  };
}
