// One instance of an instrumented module: it gets what its probes import, and shows the program only its own exports.
import { readEnding } from "../../host/state.js";
import { watchImports } from "../../host/watch.js";
import { HOST_EXPORT } from "../../image/exports.js";
import { HEADER } from "../../wasm/sections.js";
import { ALARM_SLOT, HOOK_EXPORT, SYSTEM } from "../protocol.js";
import type { Instances, Watched } from "./instances.js";
import type { Loose } from "./intercept.js";
import type { Twin } from "./modules.js";
import { compileNow, exportsOf, importsOf, instantiateNow } from "./natives.js";
import { systemImports, type Services } from "./system.js";

const WASI = "wasi_snapshot_preview1";
const TRAP_HEADING = "trap: ";
/** `(func (export "") (import "" ""))`, since a table takes no function of JavaScript. */
const RELAY = Uint8Array.of(...HEADER, 1, 4, 1, 0x60, 0, 0, 2, 5, 1, 0, 0, 0, 0, 7, 4, 1, 0, 0, 0);
let relay: WebAssembly.Module | undefined;

const asWasm = (action: () => void): Loose =>
  instantiateNow((relay ??= compileNow(RELAY)), { "": { "": action } }).exports[""];

export interface PreparedInstance {
  readonly imports: WebAssembly.Imports;
  /** Runs the start function. */
  start(instance: WebAssembly.Instance): WebAssembly.Instance;
}

/** Glue may serve its imports from a proxy, so they are looked up by name and not copied. */
function overlay(added: Loose, given: Loose): Loose {
  return new Proxy(
    {},
    {
      get: (_, name) => (Object.hasOwn(added, name) ? added[name] : given?.[name]),
      has: (_, name) => Object.hasOwn(added, name) || name in Object(given),
    },
  );
}

function instantiateCompanions(
  { build, companions }: NonNullable<Twin["probed"]>,
  services: Services,
): Loose {
  const made: Loose = {};
  build.companions.forEach((name, at) => {
    const system = systemImports(() => made[name].memory, services);
    made[name] = instantiateNow(companions[at], { ...made, [WASI]: system }).exports;
    made[name]._initialize?.();
  });
  return made;
}

function announcingExit(wasi: Loose, onExit: (leave: unknown, status: number) => void): Loose {
  const leave = wasi?.proc_exit;
  if (typeof leave !== "function") return wasi;
  return overlay({ proc_exit: (status: number) => (onExit(leave, status), leave(status)) }, wasi);
}

/** A module prints the reason of a `trap` in three writes. That is the moment to read it: the glue's next call clears it. */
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

export function prepareInstance(
  original: WebAssembly.Module,
  { id, probed }: Twin,
  given: Loose,
  instances: Instances,
): PreparedInstance {
  const { build, module } = probed!;
  let watched: Watched;
  const companions = instantiateCompanions(probed!, instances.services);
  const added = {
    ...companions,
    [SYSTEM]: systemImports(() => watched.exports[HOOK_EXPORT.systemMemory], {
      ...instances.services,
      print: noticingTraps(() => watched, instances),
    }),
  };
  const program = overlay(
    {
      get [WASI]() {
        return announcingExit(given?.[WASI], (leave, status) => instances.onProcExit(watched, leave, status));
      },
    },
    given,
  );
  const recorder = instances.recorders?.make(id, build);
  const help = watchImports(module, recorder?.imports(program) ?? program);

  function start(instance: WebAssembly.Instance): WebAssembly.Instance {
    const exports: Loose = { ...instance.exports };
    for (const [name, side] of Object.entries(build.movedMemories)) exports[name] = companions[side].memory;
    help.connect(instance);
    watched = instances.add(id, build, exports, recorder);
    const alarm: WebAssembly.Table = exports[HOOK_EXPORT.alarm];
    alarm.set(
      ALARM_SLOT.call,
      asWasm(() => instances.onAlarm(watched)),
    );
    alarm.set(
      ALARM_SLOT.wait,
      asWasm(() => instances.onWait(watched)),
    );

    const own = Object.create(null);
    const seen =
      recorder?.connect(exports, importsOf(module).filter(({ kind }) => kind === "function").length) ??
      exports;
    for (const { name } of exportsOf(original)) own[name] = seen[name];
    Object.defineProperty(instance, "exports", { value: Object.freeze(own), configurable: true });
    exports[HOST_EXPORT.attach]();
    if (recorder) recorder.start(exports[HOOK_EXPORT.start]);
    else exports[HOOK_EXPORT.start]?.();
    return instance;
  }
  return { imports: overlay(added, help.imports), start };
}
