// Prints the report in the JSON format of src/report/json.ts, for hosts that cannot read the probes' state themselves.
import {
  COLUMN_IS_COUNTER,
  COLUMN_VARIABLE,
  MAP_SUM,
  VARIABLE_DECLARED_AS,
  VARIABLE_NAME,
  VARIABLE_PROBE,
  VARIABLE_SCRIPT,
  VARIABLE_SHAPE,
  VARIABLE_TYPE,
} from "../state/abi";
import { print_decimal } from "./floats";
import { mem_free } from "./heap";
import { putbool, puti32, puti64, putu32, putu64 } from "./integers";
import { printJsonString } from "./json-string";
import { countOf, keySizeOf } from "./maps";
import { beginApart, bufferInBlocks, endApart, print_str, printHex, printLiteral } from "./output";
import { valueOfRow } from "./report";
import { address, beginRows, column, fid, fname, nextRow, pc } from "./rows";
import { alignScalar, BOOL, CLOSE, endOfShape, F32, F64, I32, I64, MAP, OPEN } from "./shapes";
import { sizeOfScalar, STACK, STR, U64 } from "./shapes";
import { sortedKeys } from "./sorting";
import { beginSourceLines, file, line, nextSourceLine } from "./source-lines";
import { depthOf, fidsOf, function_name } from "./stacks";
import { str_addr, str_len } from "./strings";

const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;
/** No other type starts with an h. */
const HIST_INITIAL: u8 = 0x68;

/** What `make_json` has last made. */
let madeReport: u32 = 0;

function printFunctionName(name: u32, fid: u32): void {
  if (name) return printJsonString(name);
  printLiteral('"#');
  putu32(fid);
  printLiteral('"');
}

function printStack(stack: u32): void {
  const fids = fidsOf(stack);
  printLiteral("[");
  for (let index: u32 = 0; index < depthOf(stack); index++) {
    if (index) printLiteral(",");
    const fid = load<u32>(fids + 4 * index);
    printFunctionName(function_name(fid), fid);
  }
  printLiteral("]");
  mem_free(fids);
}

function printFloat(value: f64, bits: u32): void {
  if (isNaN(value)) printLiteral('"NaN"');
  else if (isFinite(value)) print_decimal(value, bits, -1);
  else printLiteral(value < 0 ? '"-Infinity"' : '"Infinity"');
}

function printWide(value: i64, isSigned: bool): void {
  const isExact = u64(isSigned ? abs(value) : value) <= MAX_SAFE_INTEGER;
  if (!isExact) printLiteral('"');
  if (isSigned) puti64(value);
  else putu64(value);
  if (!isExact) printLiteral('"');
}

function printScalar(letter: u32, address: u32): void {
  const word = load<u32>(address);
  if (letter == F32) printFloat(load<f32>(address), 32);
  else if (letter == F64) printFloat(load<f64>(address), 64);
  else if (letter == U64 || letter == I64) printWide(load<i64>(address), letter == I64);
  else if (letter == STR) printJsonString(word);
  else if (letter == STACK) printStack(word);
  else if (letter == BOOL) putbool(word);
  else if (letter == I32) puti32(word);
  else putu32(word);
}

function printValue(shape: u32, address: u32): void {
  let previous = OPEN;
  for (const end = endOfShape(shape); shape < end; shape++) {
    const letter: u32 = load<u8>(shape);
    if (previous != OPEN && letter != CLOSE) printLiteral(",");
    previous = letter;
    if (letter == OPEN || letter == CLOSE) printLiteral(letter == OPEN ? "[" : "]");
    else {
      address = alignScalar(letter, address);
      printScalar(letter, address);
      address += sizeOfScalar(letter);
    }
  }
  // Printing no text still lets a full buffer go out.
  print_str(0);
}

function printMap(shape: u32, map: u32): void {
  const keys = sortedKeys(map, shape, false);
  printLiteral("[");
  for (let index: u32 = 0; index < countOf(map); index++) {
    const key = load<u32>(keys + 4 * index);
    printLiteral(index ? ',{"key":' : '{"key":');
    printValue(shape + 1, key);
    printLiteral(',"value":');
    printValue(endOfShape(shape + 1), key + keySizeOf(map));
    printLiteral("}");
  }
  printLiteral("]");
  mem_free(keys);
}

function printField(start: string, text: u32): void {
  printLiteral(start);
  printJsonString(text);
}

function printUnlessEmpty(start: string, text: u32): void {
  if (text) printField(start, text);
}

function printPlace(variable: u32): void {
  printLiteral(',"fid":');
  putu32(fid);
  printLiteral(',"pc":');
  putu32(pc);
  printLiteral(',"fname":');
  printFunctionName(fname, fid);
  printField(',"probe":', load<u32>(variable, VARIABLE_PROBE));
  if (!file) return;
  printField(',"file":', file);
  printLiteral(',"line":');
  putu32(line);
}

/** `first` is printed ahead of the first row, and `between` ahead of each other. */
function printRows(module: u32, first: string, between: string): void {
  bufferInBlocks(true);
  beginSourceLines();
  beginRows();
  for (let lead = first; nextRow(); lead = between) {
    printLiteral(lead);
    nextSourceLine();
    const variable = load<u32>(column, COLUMN_VARIABLE);
    printField('{"name":', load<u32>(variable, VARIABLE_NAME));
    printField(',"type":', load<u32>(variable, VARIABLE_TYPE));
    printUnlessEmpty(',"module":', module);
    printUnlessEmpty(',"script":', load<u32>(variable, VARIABLE_SCRIPT));
    printUnlessEmpty(',"declaredAs":', load<u32>(variable, VARIABLE_DECLARED_AS));
    if (fid >= 0) printPlace(variable);
    if (load<u8>(column, COLUMN_IS_COUNTER)) printLiteral(',"counter":true');
    if (load<u8>(str_addr(load<u32>(variable, VARIABLE_TYPE))) == HIST_INITIAL) {
      printLiteral(',"sum":');
      printWide(load<i64>(address, MAP_SUM), true);
    }
    printLiteral(',"value":');
    const shape = str_addr(load<u32>(variable, VARIABLE_SHAPE));
    if (load<u8>(shape) == MAP) printMap(shape, valueOfRow(variable, shape));
    else printValue(shape, valueOfRow(variable, shape));
    printLiteral("}");
  }
  bufferInBlocks(false);
}

/** For components. A comma leads each row, so that the rows of several modules can follow each other. `module` may be 0. */
export function report_json(module: u32): void {
  printRows(module, ",", ",");
}

/** Makes a whole report for `json_word` to read, and gives its length in bytes. */
export function make_json(build: u64): u32 {
  beginApart();
  printLiteral('{"version":1,"rows":[');
  printRows(0, "\n", ",\n");
  printLiteral('\n],"modules":[\n{"build":"');
  printHex(build, 16);
  printLiteral('"}\n]}\n');
  madeReport = endApart();
  return str_len(madeReport);
}

/** Eight bytes of that report, with zeros for those past its end. */
export function json_word(index: u32): u64 {
  const left = i64(str_len(madeReport)) - 8 * i64(index);
  let word: u64 = 0;
  for (let at = i32(max<i64>(0, min<i64>(left, 8))) - 1; at >= 0; at--)
    word = (word << 8) | load<u8>(str_addr(madeReport) + 8 * index + at);
  return word;
}
