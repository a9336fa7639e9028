// The two kinds of module that the watcher helps: those that the plugin ships, and the output of `whamm instr`.
import { readBuild, readReport } from "../../host/state.js";
import { watchImports } from "../../host/watch.js";
import { HOST_EXPORT } from "../../state/exports.js";
import type { Loose } from "../hook/intercept.js";
import { allExportsOf, compileNow, customSections, exportsOf, instantiateNow } from "../hook/natives.js";
import { supplyProbes, type PreparedInstance } from "../hook/probed-instance.js";
import { LINKED_TABLE, SHIPMENT_SECTION, type Shipment } from "./format.js";
import type { LocalReport } from "./local-report.js";

/** Prepares one instance of a module. `given` is what `readImports` gave. */
export type Preparer = (given: Loose) => PreparedInstance;

const preparers = new WeakMap<WebAssembly.Module, Preparer | undefined>();

function shippedPreparer(module: WebAssembly.Module, sections: ArrayBuffer[], report: LocalReport): Preparer {
  const { id, name, build }: Shipment = JSON.parse(new TextDecoder().decode(sections[0]));
  const [linker, ...companions] = sections.slice(1).map((bytes) => compileNow(new Uint8Array(bytes)));
  return (given) => {
    const supplies = supplyProbes(id, { build, module, companions }, given, report.instances);
    return {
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

function isInstrumented(module: WebAssembly.Module): boolean {
  try {
    return exportsOf(module).some(({ name }) => name === HOST_EXPORT.snapshot);
  } catch {
    // Safari cannot describe exports with some types of reference.
    return false;
  }
}

export function preparerOf(module: WebAssembly.Module, report: LocalReport): Preparer | undefined {
  if (!preparers.has(module)) {
    const sections = customSections(module, SHIPMENT_SECTION);
    if (sections.length > 0) preparers.set(module, shippedPreparer(module, sections, report));
    else preparers.set(module, isInstrumented(module) ? standalonePreparer(module, report) : undefined);
  }
  return preparers.get(module);
}
