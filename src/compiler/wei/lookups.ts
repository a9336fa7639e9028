// What the interface does not pass, but a monitor can work out while the engine looks for sites.
import { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import type { Scalar } from "../events/types.js";
import { checkScripts } from "../script/check/index.js";
import { INTERNAL } from "../script/check/names.js";
import type { LibraryInterface, Program } from "../script/program.js";
import { CORE, valueOfCall, type Expr } from "../script/tree.js";

/** Wizard's library that reads the application. */
export const REFLECTION = { name: "$reflect", importName: "whamm:reflect" };

const FUNCTION_SECTION = 3;

const SCRIPT = `
  use $reflect {
    fn get_num_functions() -> u32;
    fn get_num_exports() -> i32;
    fn read_export_def(index: i32, buffer: i32, size: i32) -> i32;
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

  // A definition from the binary is read from the front.
  var buffer: i32;
  var cursor: i32;
  fn room_for(size: i32) -> i32 {
    whamm_core.mem_free(buffer);
    buffer = whamm_core.mem_alloc(size + 4);
    cursor = buffer;
    return buffer;
  }
  fn next_number() -> u32 {
    var number: u32;
    var shift: u32;
    var byte: u32 = 128;
    while (byte >= 128) {
      byte = (whamm_core.table_at(cursor, 1, 0) as u32) & 255;
      number = number | (byte & 127) << shift;
      shift = shift + 7;
      cursor++;
    }
    return number;
  }
  fn next_text(length: u32) -> str {
    cursor = cursor + (length as i32);
    return read_str(memid(whamm_core), cursor - (length as i32), length);
  }

  fn import_of(fid: u32) -> i32 { return $reflect.get_import_index(${FUNCTION_SECTION}, fid); }
  fn import_names(fid: u32) -> (str, str) {
    var size: i32 = $reflect.read_import_def(import_of(fid), 0, 0);
    $reflect.read_import_def(import_of(fid), room_for(size), size);
    var module: str = next_text(next_number());
    return (module, next_text(next_number()));
  }
  fn own_name(fid: u32) -> str {
    var size: i32 = $reflect.read_function_name(fid, 0, 0);
    return next_text($reflect.read_function_name(fid, room_for(size), size) as u32);
  }
  fn target_fn_type(fid: u32) -> str { return import_of(fid) < 0 ? "local" : "import"; }
  fn target_fn_name(fid: u32) -> str { return import_of(fid) < 0 ? own_name(fid) : import_names(fid).1; }
  fn target_imp_module(fid: u32) -> str {
    if (import_of(fid) >= 0) { return import_names(fid).0; }
    var size: i32 = $reflect.read_module_name(0, 0);
    return next_text($reflect.read_module_name(room_for(size), size) as u32);
  }

  var export_names: map<u32, str>;
  var exports_read: i32;
  fn exported(fid: u32) -> bool {
    while (exports_read < $reflect.get_num_exports()) {
      var size: i32 = $reflect.read_export_def(exports_read, 0, 0);
      $reflect.read_export_def(exports_read, room_for(size), size);
      var name: str = next_text(next_number());
      var is_function: bool = next_number() == 0;
      var index: u32 = next_number();
      if (is_function && !export_names.has(index)) { export_names[index] = name; }
      exports_read++;
    }
    return export_names.has(fid);
  }
  fn numbered(fid: u32) -> str {
    var end: i32 = room_for(11) + 11;
    var digits: str = "0123456789";
    var rest: u32 = fid;
    cursor = end;
    while (rest > 0 || cursor == end) {
      cursor--;
      memcpy(memid(whamm_core), digits.addr() + rest % 10, memid(whamm_core), cursor as u32, 1);
      rest = rest / 10;
    }
    cursor--;
    write_str(memid(whamm_core), cursor, "#");
    return next_text((end - cursor) as u32);
  }
  fn display_name(fid: u32) -> str {
    if (fid >= $reflect.get_num_functions()) { return ""; }
    if (own_name(fid) != "") { return own_name(fid); }
    if (import_of(fid) >= 0) { return import_names(fid).1; }
    return exported(fid) ? export_names[fid] : numbered(fid);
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
    return valueOfCall({ kind: "function", fn }, fn.result as Scalar, args);
  }
}
