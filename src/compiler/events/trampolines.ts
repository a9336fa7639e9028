// The events at the boundary between a module and its host, and what they bind.
import type { Side } from "../../symbols/function-names.js";
import type { WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import { Code } from "../../wasm/scan.js";
import { perFunction, type BoundVariable } from "./binding.js";
import { isAtBoundary } from "./events.js";
import { outerNameInScripts } from "./script-names.js";

/**
 * The site of those events: an added function that stands in front of the one with this `fid`, and has no code of the
 * program's.
 */
export class Trampoline extends Code {
  constructor(
    module: WasmModule,
    fid: number,
    readonly side: Side,
    readonly name: string,
  ) {
    super(
      module,
      fid,
      Uint8Array.of(OP.end.code),
      [],
      Uint16Array.of(OP.end.id),
      Uint32Array.of(0, 1),
      false,
    );
  }
}

export const TRAMPOLINE_VARIABLES: readonly BoundVariable[] = [
  {
    name: "name",
    doc: "The name of the import or export. A function that the host reaches only by reference has its own.",
    on: isAtBoundary,
    type: "str",
    origin: perFunction(({ app, code }) =>
      outerNameInScripts(app, (code as Trampoline).side, (code as Trampoline).name),
    ),
  },
  {
    name: "import_module",
    doc: "The module that it is imported from.",
    on: (event) => event.package === "import",
    type: "str",
    origin: perFunction(({ app, code }) => app.module.imported.function[code.fid].module),
  },
];
