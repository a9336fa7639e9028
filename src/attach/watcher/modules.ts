// The two kinds of module that the watcher helps: those that the plugin ships, and the output of `whamm instr`.
import { messageOf } from "../../diagnostics/diagnostic.js";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { readBuild, readReport } from "../../host/state.js";
import { watchImports } from "../../host/watch.js";
import { HOST_EXPORT } from "../../state/exports.js";
import type { Loose } from "../hook/intercept.js";
import {
  allExportsOf,
  compileLater,
  compileNow,
  customSections,
  exportsOf,
  instantiateNow,
} from "../hook/natives.js";
import { supplyProbes, type PreparedInstance } from "../hook/probed-instance.js";
import { carriedBy } from "./carrier.js";
import { LINKED_TABLE, SHIPMENT_SECTION, type Shipment } from "./format.js";
import type { LocalReport } from "./local-report.js";

/** Prepares one instance, and says of which module to make it. `given` is what `readImports` gave. */
type Preparer = (given: Loose) => PreparedInstance & { readonly module: WebAssembly.Module };

const preparers = new WeakMap<WebAssembly.Module, Preparer | undefined>();
const compilations = new WeakMap<WebAssembly.Module, Promise<unknown>>();
const compiledAhead = new WeakMap<WebAssembly.Module, WebAssembly.Module>();

export const isShipped = (module: WebAssembly.Module): boolean =>
  compilations.has(module) || customSections(module, SHIPMENT_SECTION).length > 0;

/** Spares `preparerOf` a compilation that would block the thread. If this one fails, that one tells why. */
export async function compileAhead(carrier: WebAssembly.Module): Promise<void> {
  const compile = async (): Promise<unknown> =>
    compiledAhead.set(carrier, await compileLater(...carriedBy(carrier)));
  if (!preparers.has(carrier) && !compilations.has(carrier))
    compilations.set(
      carrier,
      compile().catch(() => {}),
    );
  await compilations.get(carrier);
}

function shippedPreparer(
  carrier: WebAssembly.Module,
  sections: ArrayBuffer[],
  report: LocalReport,
): Preparer | undefined {
  const { id, name, build }: Shipment = JSON.parse(new TextDecoder().decode(sections[0]));
  let module: WebAssembly.Module;
  try {
    module = compiledAhead.get(carrier) ?? compileNow(...carriedBy(carrier));
  } catch (error) {
    console.warn(`whamm: ${name} runs without probes: ${messageOf(error)}`);
    return undefined;
  }
  const [linker, ...companions] = sections.slice(1, -1).map((bytes) => compileNow(new Uint8Array(bytes)));
  return (given) => {
    const supplies = supplyProbes(id, { build, module, companions }, given, report.instances);
    return {
      module,
      imports: supplies.imports,
      start(instance) {
        const exports = allExportsOf(instance);
        instantiateNow(linker, { ...supplies.added, [LINKED_TABLE]: exports });
        report.admit({ id, name, exports }, () => (supplies.connect(instance), supplies.start()));
        return instance;
      },
    };
  };
}

/** One application may have been instrumented with several scripts. */
function identityOf(exports: Loose): string {
  const rows = readReport({ exports }).map(({ script, name, type, fid, pc }) => [
    script,
    name,
    type,
    fid,
    pc,
  ]);
  return `${readBuild({ exports })} ${rows}`;
}

function standalonePreparer(module: WebAssembly.Module, report: LocalReport): Preparer {
  let id: string | undefined;
  return (given) => {
    const { imports, connect } = watchImports(module, given);
    return {
      module,
      imports,
      start(instance) {
        const exports = allExportsOf(instance);
        connect({ exports });
        report.admit({ id: (id ??= identityOf(exports)), exports }, () => report.poll(id!, exports));
        return instance;
      },
    };
  };
}

/** Safari cannot describe exports with some types of reference. */
const isInstrumented = (module: WebAssembly.Module): boolean =>
  orNothing(() => exportsOf(module))?.some(({ name }) => name === HOST_EXPORT.snapshot) ?? false;

export function preparerOf(module: WebAssembly.Module, report: LocalReport): Preparer | undefined {
  if (!preparers.has(module)) {
    const sections = customSections(module, SHIPMENT_SECTION);
    if (sections.length > 0) preparers.set(module, shippedPreparer(module, sections, report));
    else preparers.set(module, isInstrumented(module) ? standalonePreparer(module, report) : undefined);
  }
  return preparers.get(module);
}
