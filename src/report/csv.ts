import { functionName, isPerSite, type FormatContext } from "./context.js";
import { memoised } from "../symbols/memoised.js";
import type { Row, Value } from "../state/row.js";
import { parseType, type ValueType } from "../state/type-text.js";
import { printableLines, valueText } from "./value-text.js";
import { asMapType, isNumeric, type MapValue } from "../state/values.js";

const HEADER = "name,type,fid,pc,fname,probe,file,line,key,value";
// Spreadsheets skip leading space, and some take the full-width forms too.
const FORMULA_START = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;
// Where the list separator is a semicolon, a spreadsheet starts a cell after each one.
const FORMULA_AFTER_SEMICOLON = /;(?=[\s"]*[=+\-@])/g;

function textField(text = ""): string {
  const inert = printableLines(text).replace(FORMULA_START, "'$&").replace(FORMULA_AFTER_SEMICOLON, ";'");
  return /[",\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function* formatCsv(rows: readonly Row[], { demangle }: FormatContext): Iterable<string> {
  function valueField(value: Value, type: ValueType): string {
    const text = valueText(value, type, demangle);
    return isNumeric(value) && value !== -Infinity ? text : textField(text);
  }

  // A million rows share a few thousand texts.
  const shared = memoised(textField);
  const hasModules = rows.some(({ module }) => module !== undefined);
  yield `${HEADER}${hasModules ? ",module" : ""}\r\n`;
  for (const row of rows) {
    const fname = isPerSite(row) ? functionName(row, demangle) : "";
    const { name, fid, pc, probe, file, line } = row;
    const start = [
      shared(name),
      shared(row.type),
      fid,
      pc,
      shared(fname),
      shared(probe),
      shared(file),
      line,
    ].join();
    const end = `${hasModules ? `,${shared(row.module)}` : ""}\r\n`;
    const type = parseType(row.type);
    const types = asMapType(type);
    if (!types) {
      yield `${start},,${valueField(row.value, type)}${end}`;
      continue;
    }
    for (const [key, value] of row.value as MapValue) {
      yield `${start},${valueField(key, types.key)},${valueField(value, types.value)}${end}`;
    }
  }
}
