// Prints values that lie in memory, by their shape.
import { MAPS_FIELD } from "../state/abi";
import { headerField, tableWord } from "./addresses";
import { print_decimal, printSigned } from "./floats";
import { mem_free } from "./heap";
import { putbool, puti32, puti64, putu32, putu64 } from "./integers";
import { countOf, keySizeOf } from "./maps";
import { bufferInBlocks, endLine, print_str, printByte, printLiteral, printSafely } from "./output";
import {
  alignScalar,
  BOOL,
  CLOSE,
  endOfShape,
  F32,
  F64,
  I32,
  I64,
  isBracket,
  MAP,
  OPEN,
  sizeOfScalar,
  STACK,
  STR,
  U64,
} from "./shapes";
import { sortedKeys } from "./sorting";
import { printFrames } from "./stacks";
import { str_addr } from "./strings";

enum Style {
  Report,
  /** A tuple that is a key in a report, which has no spaces. */
  ReportKey,
  /** As whamm's `print_map_as_csv`, which knows no `u32`. */
  Csv,
  Printf,
  /** The types in the header of that CSV. */
  CsvTypes,
}

function csvTypeOf(letter: u32): string {
  if (letter == U64) return "u64";
  if (letter == BOOL) return "bool";
  if (letter == STR) return "str";
  return letter == STACK ? "stack" : wasmTypeOf(letter);
}

export function wasmTypeOf(letter: u32): string {
  if (letter == F32) return "f32";
  if (letter == F64) return "f64";
  return sizeOfScalar(letter) == 8 ? "i64" : "i32";
}

function printScalar(letter: u32, address: u32, style: Style): void {
  const word = load<u32>(address);
  if (style == Style.CsvTypes) printLiteral(csvTypeOf(letter));
  else if (letter == F32 || letter == F64) {
    const value = letter == F32 ? f64(load<f32>(address)) : load<f64>(address);
    if (style == Style.Printf) print_decimal(value, 8 * sizeOfScalar(letter), -1);
    else printSigned(value, letter == F32);
  } else if (letter == U64) putu64(load<u64>(address));
  else if (letter == I64) puti64(load<i64>(address));
  else if (letter == STR && (style == Style.Report || style == Style.ReportKey))
    printSafely(word, style == Style.Report);
  else if (letter == STR) print_str(word);
  else if (letter == STACK) printFrames(word, style == Style.Printf ? ";" : "/");
  else if (letter == BOOL) putbool(word);
  else if (letter == I32 || style == Style.Csv) puti32(word);
  else putu32(word);
}

function printValue(shape: u32, address: u32, style: Style): void {
  let previous = OPEN;
  for (const end = endOfShape(shape); shape < end; shape++) {
    const letter: u32 = load<u8>(shape);
    if (previous != OPEN && letter != CLOSE)
      printLiteral(style == Style.Report ? "; " : style == Style.Printf ? ", " : ",");
    previous = letter;
    if (isBracket(letter)) printByte(letter);
    else {
      address = alignScalar(letter, address);
      printScalar(letter, address, style);
      address += sizeOfScalar(letter);
    }
  }
}

function printEntries(map: u32, shape: u32, style: Style, arrow: string, separator: string): void {
  const keyShape = shape + 1;
  const keyStyle = style == Style.Report && load<u8>(keyShape) == OPEN ? Style.ReportKey : style;
  const keys = sortedKeys(map, shape, style == Style.Csv);
  for (let index: u32 = 0; index < countOf(map); index++) {
    if (index) printLiteral(separator);
    const key = load<u32>(keys + 4 * index);
    printValue(keyShape, key, keyStyle);
    printLiteral(arrow);
    printValue(endOfShape(keyShape), key + keySizeOf(map), style);
    // Printing no text still lets a full buffer go out.
    print_str(0);
  }
  mem_free(keys);
  if (!countOf(map) && style != Style.Printf) printLiteral("empty map");
}

export function printReportValue(shape: u32, address: u32): void {
  if (load<u8>(shape) == MAP) printEntries(address, shape, Style.Report, "->", ";");
  else printValue(shape, address, Style.Report);
}

export function print_entries(map: u32, shape: u32): void {
  printLiteral("{");
  printEntries(map, str_addr(shape), Style.Printf, ": ", ", ");
  printLiteral("}");
}

/** Prints a complaint, and gives 0, if there is no such map. */
function mapById(id: u32): u32 {
  const maps = headerField(MAPS_FIELD);
  if (id < load<u32>(maps)) return tableWord(maps, 2 * id);
  printLiteral("[whamm: there is no map with the id ");
  puti32(id);
  printLiteral("]");
  endLine();
  return 0;
}

function shapeById(id: u32): u32 {
  return str_addr(tableWord(headerField(MAPS_FIELD), 2 * id + 1));
}

export function print_map(id: u32): void {
  const map = mapById(id);
  if (map) printReportValue(shapeById(id), map);
}

export function print_map_as_csv(id: u32): void {
  const map = mapById(id);
  if (!map) return;
  const shape = shapeById(id);
  bufferInBlocks(true);
  printLiteral("== map");
  putu32(id);
  printLiteral(" CSV FLUSH ==\n");
  // whamm learns the type of a tuple from the first key.
  if (countOf(map) || load<u8>(shape + 1) != OPEN) {
    printLiteral("key (");
    printValue(shape + 1, 0, Style.CsvTypes);
    printLiteral("), val (");
    printValue(endOfShape(shape + 1), 0, Style.CsvTypes);
    printLiteral(")\n");
  }
  printEntries(map, shape, Style.Csv, ", ", "\n");
  endLine();
  bufferInBlocks(false);
}
