// What the interface does not pass, but a monitor can work out while the engine looks for sites.
import { DiagnosticLog } from "../diagnostics/diagnostic.js";
import type { Scalar } from "../events/types.js";
import { checkScripts } from "../script/check/index.js";
import { INTERNAL } from "../script/check/names.js";
import type { LibraryInterface, Program } from "../script/program.js";
import { CORE, type Expr } from "../script/tree.js";

/** Wizard's library that reads the application. */
export const REFLECTION = { name: "$reflect", importName: "whamm:reflect" };

const SCRIPT = `
  use $reflect {
    fn get_import_index(section: u32, index: u32) -> i32;
    fn read_import_def(index: i32, buffer: i32, size: i32) -> i32;
    fn read_function_name(fid: u32, buffer: i32, size: i32) -> i32;
    fn read_module_name(buffer: i32, size: i32) -> i32;
  }

  // The engine visits instructions in their order, and may ask several times at each.
  var counted: u64;
  var position: u32;
  fn place(fid: u32, pc: u32) -> u64 { return (fid as u64) << 32 | (pc as u64); }
  fn opidx(fid: u32, pc: u32) -> u32 {
    if (pc == 0) { return 0; }
    if (counted == 0 || counted >> 32 != (fid as u64)) { position = 0; }
    elif (counted != place(fid, pc)) { position++; }
    counted = place(fid, pc);
    return position;
  }
  fn count_instruction(fid: u32, pc: u32) -> bool { opidx(fid, pc); return false; }

  // No rule names a typed select: it is the \`select\` that the rule for the plain one did not see.
  var plain_select: u64;
  fn note_plain_select(fid: u32, pc: u32) -> bool { plain_select = place(fid, pc); return false; }
  fn is_typed_select(opname: str, fid: u32, pc: u32) -> bool {
    return opname == "select" && plain_select != place(fid, pc);
  }

  // An import starts with two names, each its length in LEB128 and then its bytes.
  fn import_name(index: i32, wanted: u32) -> str {
    var size: i32 = $reflect.read_import_def(index, 0, 0);
    var at: i32 = whamm_core.scratch(size + 4);
    $reflect.read_import_def(index, at, size);
    var length: i32;
    var part: u32;
    while (part <= wanted) {
      at = at + length;
      length = 0;
      var shift: i32;
      var byte: i32 = 128;
      while (byte >= 128) {
        byte = whamm_core.table_at(at, 0, 0) & 255;
        length = length | (byte & 127) << shift;
        shift = shift + 7;
        at++;
      }
      part++;
    }
    return read_str(memid(whamm_core), at, length as u32);
  }
  fn import_of(fid: u32) -> i32 { var function_section: u32 = 3; return $reflect.get_import_index(function_section, fid); }
  fn target_fn_type(fid: u32) -> str { if (import_of(fid) < 0) { return "local"; } return "import"; }
  fn target_fn_name(fid: u32) -> str {
    if (import_of(fid) >= 0) { return import_name(import_of(fid), 1); }
    var size: i32 = $reflect.read_function_name(fid, 0, 0);
    $reflect.read_function_name(fid, whamm_core.scratch(size), size);
    return read_str(memid(whamm_core), whamm_core.scratch(size), size as u32);
  }
  fn target_imp_module(fid: u32) -> str {
    if (import_of(fid) >= 0) { return import_name(import_of(fid), 0); }
    var size: i32 = $reflect.read_module_name(0, 0);
    $reflect.read_module_name(whamm_core.scratch(size), size);
    return read_str(memid(whamm_core), whamm_core.scratch(size), size as u32);
  }`;

export class Lookups {
  readonly used = new Set<string>();
  readonly program: Program;

  constructor(core: LibraryInterface) {
    this.program = checkScripts([{ name: INTERNAL, text: SCRIPT }], {
      libraries: new Map([[CORE, core]]),
      parameters: {},
      log: new DiagnosticLog(),
    });
  }

  call(name: string, ...args: Expr[]): Expr {
    this.used.add(name);
    const fn = this.program.functions.find((each) => each.name === name)!;
    const type = fn.result as Scalar;
    return { kind: "call", type, callee: { kind: "function", fn }, args, results: [type] };
  }
}
