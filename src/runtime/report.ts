// The report that a module prints by itself. It must equal, byte for byte, that of src/report/whamm.ts.
import {
  COLUMN_FACTOR,
  COLUMN_INITIAL,
  COLUMN_KIND,
  COLUMN_VARIABLE,
  ROW_CONSTANT,
  ROW_COUNT,
  ROW_SLOT,
  VARIABLE_BITS,
  VARIABLE_NAME,
  VARIABLE_PROBE,
  VARIABLE_SHAPE,
  VARIABLE_TYPE,
  VARIABLE_VALUE_SIZE,
} from "../state/abi";
import { ROW_VALUE } from "./addresses";
import { putu32 } from "./integers";
import { copyWords, map_clear } from "./maps";
import { bufferInBlocks, endLine, print_str, printLiteral } from "./output";
import { address, beginRows, column, fid, fname, nextRow, pc } from "./rows";
import { endOfShape, I32, isBracket, MAP, STR } from "./shapes";
import { printFunction } from "./stacks";
import { str_addr } from "./strings";
import { resetDeferredCounters } from "./deferred-counters";
import { printReportValue, wasmTypeOf } from "./value-text";

/** What is printed for each Wasm value that whamm would keep a variable in. */
enum Part {
  Id,
  IdType,
  WasmType,
}

function printComma(): void {
  printLiteral(", ");
}

function partsOf(letter: u32): u32 {
  return isBracket(letter) ? 0 : letter == STR ? 2 : 1;
}

function printParts(shape: u32, part: Part, id: u32): void {
  const end = endOfShape(shape);
  let count: u32 = 0;
  for (let at = shape; at < end; at++) count += partsOf(load<u8>(at));
  if (count != 1) printLiteral("(");
  for (let left = count; shape < end; shape++) {
    for (let repeats = partsOf(load<u8>(shape)); repeats; repeats--) {
      if (part == Part.Id) putu32(id);
      else printLiteral(part == Part.IdType ? "global_id" : wasmTypeOf(load<u8>(shape)));
      if (--left) printLiteral("; ");
    }
  }
  if (count != 1) printLiteral(")");
  printComma();
}

/** The address of the current row's value. */
export function valueOfRow(variable: u32, shape: u32): u32 {
  const kind = load<u8>(column, COLUMN_KIND);
  const initial = load<u32>(column, COLUMN_INITIAL);
  if (kind == ROW_SLOT) return address;
  if (kind == ROW_CONSTANT || !load<i64>(address)) return initial;
  let value = load<i64>(column, COLUMN_FACTOR);
  if (kind == ROW_COUNT) value = load<i64>(initial) + value * load<i64>(address);
  while (isBracket(load<u8>(shape))) shape++;
  const spare = 64 - i64(load<u16>(variable, VARIABLE_BITS));
  value <<= spare;
  store<i64>(ROW_VALUE, load<u8>(shape) == I32 ? value >> spare : value >>> spare);
  return ROW_VALUE;
}

function printRow(id: u32, module: u32): void {
  const variable = load<u32>(column, COLUMN_VARIABLE);
  const shape = str_addr(load<u32>(variable, VARIABLE_SHAPE));
  if (fid >= 0 || load<u8>(shape) == MAP) {
    putu32(id);
    printLiteral(fid >= 0 ? ", memaddr, " : ", map_id, ");
  } else {
    printParts(shape, Part.Id, id);
    printParts(shape, Part.IdType, id);
  }
  print_str(load<u32>(variable, VARIABLE_NAME));
  printComma();
  print_str(load<u32>(variable, VARIABLE_TYPE));
  printComma();
  printParts(shape, Part.WasmType, id);
  if (module) print_str(module);
  else printLiteral("script0");
  printComma();
  if (fid >= 0) {
    printFunction(fname, fid);
    printComma();
    putu32(fid);
    printComma();
    putu32(pc);
    printComma();
    print_str(load<u32>(variable, VARIABLE_PROBE));
  } else printLiteral(", , , ");
  printComma();
  printReportValue(shape, valueOfRow(variable, shape));
  endLine();
}

export function report(): void {
  report_module(0, 0);
}

/** Goes on with a report that has `id` rows so far, and gives their new number. `module` is a name, or 0. */
export function report_module(id: u32, module: u32): u32 {
  bufferInBlocks(true);
  beginRows();
  for (; nextRow(); id++) {
    if (!id) {
      printLiteral(
        "\n================================= REPORT CSV FLUSH ====================================\n",
      );
      printLiteral(
        "id, id_type, name, whamm_type, wasm_type, script_id, fname, fid, pc, probe_id, value(s)\n",
      );
    }
    printRow(id, module);
  }
  bufferInBlocks(false);
  return id;
}

export function reset(): void {
  resetDeferredCounters();
  beginRows();
  while (nextRow()) {
    const kind = load<u8>(column, COLUMN_KIND);
    const variable = load<u32>(column, COLUMN_VARIABLE);
    if (kind == ROW_CONSTANT) continue;
    if (kind != ROW_SLOT) store<i64>(address, 0);
    else if (load<u8>(str_addr(load<u32>(variable, VARIABLE_SHAPE))) == MAP) map_clear(address);
    else copyWords(address, load<u32>(column, COLUMN_INITIAL), load<u16>(variable, VARIABLE_VALUE_SIZE));
  }
}
