// The table that Go's runtime keeps in memory for its tracebacks, `pclntab`, as Go 1.18 and later write it.
import { constantOffset } from "../../wasm/instruction.js";
import type { WasmModule } from "../../wasm/module.js";
import { unlessDamaged } from "../../wasm/reader.js";
import { DwarfReader } from "../lines/dwarf.js";
import { joinPath } from "../lines/paths.js";
import type { SourceLine } from "../lines/table.js";
import { memoised } from "../memoised.js";

/** After its first byte: the rest of the magic number, padding, the step of a `pc`, and the size of a pointer. */
const SIGNATURE = [0xff, 0xff, 0xff, 0, 0, 1, 8];
const VERSION = { go118: 0xf0, go120: 0xf1 };
/** In 64-bit words after the signature. */
const HEADER = { functionCount: 0, names: 3, units: 4, files: 5, values: 6, functions: 7 };
/** In 32-bit words. */
const FUNCTION = { name: 1, argumentBytes: 2, files: 5, lines: 6, tableCount: 7, unit: 8, startLine: 9 };
/** The position of the parameters' layout among a function's further data. */
const PARAMETER_DATA = 5;
/** In that layout, any lower byte is an offset, and a size follows it. */
const MARKS: Partial<Record<number, GoParameter>> = { 0xfe: "{", 0xfd: "}", 0xfc: "...", 0xfb: "_" };
const END_OF_PARAMETERS = 0xff;
/** The words of the runtime's `moduledata` among which the address of that data stands, in one release or another. */
const MODULE_WORDS = 64;
const SAMPLE_SIZE = 64;
const LARGEST_IMAGE = 2 ** 30;
/** A `pc` has the function in its upper bits, and counts places within it in these. */
export const PLACES_PER_FUNCTION = 2 ** 16;

/** As a traceback prints it: a number among the arguments, a brace around a structure, or a mark for what is left out. */
type GoParameter = { readonly offset: number; readonly size: number } | "{" | "}" | "..." | "_";

export interface GoFunction {
  readonly name: string;
  readonly start?: SourceLine;
  /** By Go's own `pc`, which counts blocks and calls, not bytes. */
  readonly lines: readonly (SourceLine | undefined)[];
  /** Of the parameters and then the results, which lie on Go's stack after the return address. */
  readonly argumentBytes: number;
  parameters(): readonly GoParameter[] | undefined;
}

function isGo({ custom }: WasmModule): boolean {
  const madeByGo = (payload: Uint8Array): boolean =>
    new TextDecoder().decode(payload).includes("Go cmd/compile");
  return custom.some(
    ({ name, payload }) => /^go[:.]buildid$/.test(name) || (name === "producers" && madeByGo(payload)),
  );
}

/** Go leaves out runs of zeros, so the table lies in many segments. */
function initialMemory({ data }: WasmModule): Uint8Array {
  const placed = data
    .flatMap(({ offset, bytes }) => (offset ? [{ start: constantOffset(offset) ?? Infinity, bytes }] : []))
    .filter(({ start, bytes }) => start >= 0 && start + bytes.length <= LARGEST_IMAGE);
  const memory = new Uint8Array(
    placed.reduce((end, { start, bytes }) => Math.max(end, start + bytes.length + 8), 0),
  );
  for (const { start, bytes } of placed) memory.set(bytes, start);
  return memory;
}

class FunctionTable {
  private readonly bytes: Uint8Array;
  /** Where each function's parameters are described, counted from `dataStart`. */
  private readonly layouts: { readonly offset: number; readonly argumentBytes: number }[] = [];

  constructor(
    private readonly memory: Uint8Array,
    private readonly address: number,
  ) {
    this.bytes = memory.subarray(address);
  }

  private parametersAt(address: number, argumentBytes: number): GoParameter[] | undefined {
    const reader = new DwarfReader(this.memory, address);
    return unlessDamaged(() => {
      const parameters: GoParameter[] = [];
      for (let offset; (offset = reader.byte()) !== END_OF_PARAMETERS;) {
        const each = MARKS[offset] ?? { offset, size: reader.byte() };
        const fits =
          typeof each === "string" ||
          (each.size > 0 && each.size <= 8 && offset + each.size <= argumentBytes);
        parameters.push(fits ? each : reader.malformed("not a parameter"));
      }
      return parameters;
    });
  }

  /** `moduledata` starts with the addresses of this table and of its names. The right word of it makes sense of the layouts. */
  private readonly dataStart = memoised((): number | undefined => {
    const { memory, address } = this;
    const words = new BigUint64Array(memory.buffer, 0, memory.length >> 3);
    const [table, names] = [BigInt(address), BigInt(address + this.header("names"))];
    const at = words.findIndex((word, index) => word === table && words[index + 1] === names);
    const sample = this.layouts.slice(0, SAMPLE_SIZE);
    return Array.from(at < 0 ? [] : words.subarray(at, at + MODULE_WORDS), Number).find((start) =>
      sample.every(({ offset, argumentBytes }) => this.parametersAt(start + offset, argumentBytes)),
    );
  });

  /** The fixed fields end with the count of further data. The offsets of the tables follow, and then those of the data. */
  private parametersOf(offset: number, tableCount: number, argumentBytes: number): GoFunction["parameters"] {
    const fixedWords = FUNCTION.startLine + (this.bytes[0] === VERSION.go120 ? 2 : 1);
    const reader = this.at("functions", offset + 4 * fixedWords - 1);
    // A function without parameters has no layout.
    if (reader.byte() <= PARAMETER_DATA) return () => [];
    reader.at += 4 * (tableCount + PARAMETER_DATA);
    const layout = { offset: reader.fixed(4), argumentBytes };
    if (layout.offset === 0xffffffff) return () => [];
    this.layouts.push(layout);
    return () => {
      const start = this.dataStart(undefined);
      return start === undefined ? start : this.parametersAt(start + layout.offset, argumentBytes);
    };
  }

  private at(section: keyof typeof HEADER, offset = 0): DwarfReader {
    return new DwarfReader(this.bytes, this.header(section) + offset);
  }

  private header(field: keyof typeof HEADER): number {
    return new DwarfReader(this.bytes, 8 + 8 * HEADER[field]).fixed(8);
  }

  /** A value for each `pc`, from pairs of a change and the length of a stretch. */
  private values(offset: number): number[] {
    const values: number[] = [];
    if (offset === 0) return values;
    const reader = this.at("values", offset);
    for (let value = -1, change; (change = reader.unsigned()) !== 0 || values.length === 0;) {
      value += change % 2 ? -(change + 1) / 2 : change / 2;
      const length = reader.unsigned();
      if (values.length + length > PLACES_PER_FUNCTION) reader.malformed("too long");
      for (let count = 0; count < length; count++) values.push(value);
    }
    return values;
  }

  private readonly file = memoised((number: number): string | undefined => {
    const offset = this.at("units", 4 * number).fixed(4);
    const path = offset === 0xffffffff ? "" : this.at("files", offset).string();
    return path && !path.startsWith("<") ? joinPath(path) : undefined;
  });

  private lines(files: number[], lines: number[], unit: number): GoFunction["lines"] {
    return lines.map((line, pc) => {
      const file = line > 0 && files[pc] >= 0 ? this.file(unit + files[pc]) : undefined;
      return file ? { file, line } : undefined;
    });
  }

  private function(offset: number): GoFunction {
    const field = (name: keyof typeof FUNCTION): number =>
      this.at("functions", offset + 4 * FUNCTION[name]).fixed(4);
    const readLines = (): GoFunction["lines"] =>
      this.lines(this.values(field("files")), this.values(field("lines")), field("unit"));
    let lines: GoFunction["lines"] | undefined;
    const startLine = this.bytes[0] === VERSION.go120 ? field("startLine") : 0;
    const argumentBytes = field("argumentBytes");
    const parameters = this.parametersOf(offset, field("tableCount"), argumentBytes);
    return {
      name: this.at("names", field("name")).string(),
      argumentBytes,
      parameters,
      get lines() {
        return (lines ??= unlessDamaged(readLines) ?? []);
      },
      get start() {
        const [first] = this.lines;
        return first && { file: first.file, line: startLine || first.line };
      },
    };
  }

  /** By `fid`. Undefined if the table is not of these bodies, as after `wasm-opt`. */
  functions({ imported, bodies: { length: bodyCount } }: WasmModule): Map<number, GoFunction> | undefined {
    const count = this.header("functionCount");
    if (count === 0 || count > bodyCount) return undefined;
    const reader = this.at("functions");
    const entries = Array.from({ length: count }, () => [reader.fixed(4), reader.fixed(4)]);
    // Older releases have the `pc` of the function here, and newer ones its number.
    const [[first], [last]] = [entries[0], entries.at(-1)!];
    const scale = last - first === bodyCount - 1 ? 1 : PLACES_PER_FUNCTION;
    if ((last - first) / scale !== bodyCount - 1) return undefined;
    const fidOf = (entry: number): number => imported.function.length + (entry - first) / scale;
    const ofBodies = entries.filter(
      ([entry]) => Number.isInteger(fidOf(entry)) && entry >= first && entry <= last,
    );
    return new Map(ofBodies.map(([entry, offset]) => [fidOf(entry), this.function(offset)]));
  }
}

/** By `fid`. A program that reads such tables has their signature among its data too, so each candidate is tried. */
export function readGoFunctions(module: WasmModule): Map<number, GoFunction> | undefined {
  if (!isGo(module)) return undefined;
  const memory = initialMemory(module);
  for (const version of [VERSION.go120, VERSION.go118]) {
    for (let at = -1; (at = memory.indexOf(version, at + 1)) >= 0;) {
      if (!SIGNATURE.every((byte, step) => memory[at + 1 + step] === byte)) continue;
      const functions = unlessDamaged(() => new FunctionTable(memory, at).functions(module));
      if (functions) return functions;
    }
  }
  return undefined;
}
