// Which rows a report has. There can be millions, so a row takes about one byte. Numbers are LEB128.
//
//   the address of the columns
//   the number of steps, and for each: a column's index, and signed changes of the pc and of the address
//   groups, until a 0: the number of rows, fid + 1 (0 for the script), the function's name, a code for each row
//   runs of rows with one source line, to the end: twice their number, plus 1 if a file follows; a signed change of line
//
// A code is the index of a step; the steps are sorted by frequency. A group starts at pc 0. Each lane has a
// running address of its own, because counters, zeroed slots and other slots come from different places.
// src/runtime/rows.ts reads the same stream, without the source lines.
import { LONG_CODE_STARTS, SHORT_CODES } from "./abi.js";

export interface Step {
  readonly column: number;
  readonly pcChange: number;
  readonly addressChange: number;
}

/** Names are the addresses of strings. */
interface Group {
  readonly fid: number | undefined;
  readonly fname: number;
  /** The step of each row. */
  readonly steps: readonly Step[];
}

interface LineRun {
  readonly rows: number;
  /** 0 where the source is not known. */
  readonly file: number;
  readonly line: number;
}

export interface Metadata {
  readonly columns: number;
  readonly groups: readonly Group[];
  readonly lines: readonly LineRun[];
}

export function decodeMetadata(bytes: Uint8Array): Metadata {
  let position = 0;
  function number(isSigned = false): number {
    let [value, scale, byte] = [0, 1, 128];
    for (; byte & 128; scale *= 128) value += ((byte = bytes[position++]) & 127) * scale;
    return isSigned && byte & 64 ? value - scale : value;
  }

  const columns = number();
  const dictionary = Array.from({ length: number() }, () => ({
    column: number(),
    pcChange: number(true),
    addressChange: number(true),
  }));
  const groups: Group[] = [];
  for (let rows = number(); rows > 0; rows = number()) {
    const [fid, fname] = [number() - 1, number()];
    const steps: Step[] = [];
    while (steps.length < rows) {
      const first = bytes[position++];
      steps.push(dictionary[first < SHORT_CODES ? first : first + LONG_CODE_STARTS * number()]);
    }
    groups.push({ fid: fid < 0 ? undefined : fid, fname, steps });
  }
  const lines: LineRun[] = [];
  for (let [file, line] = [0, 0]; position < bytes.length;) {
    const head = number();
    if (head & 1) file = number();
    line += number(true);
    lines.push({ rows: head >>> 1, file, line });
  }
  return { columns, groups, lines };
}
