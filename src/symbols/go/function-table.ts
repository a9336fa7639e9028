// The table that Go's runtime keeps in memory for its tracebacks, `pclntab`, as Go 1.18 and later write it.
import { constantOffset } from "../../wasm/instruction.js";
import type { WasmModule } from "../../wasm/module.js";
import { DwarfReader } from "../lines/dwarf.js";
import { joinPath } from "../lines/paths.js";
import type { SourceLine } from "../lines/table.js";

/** After its first byte: the rest of the magic number, padding, the step of a `pc`, and the size of a pointer. */
const SIGNATURE = [0xff, 0xff, 0xff, 0, 0, 1, 8];
const VERSION = { go118: 0xf0, go120: 0xf1 };
/** In 64-bit words after the signature. */
const HEADER = { functionCount: 0, names: 3, units: 4, files: 5, values: 6, functions: 7 };
/** In 32-bit words. */
const FUNCTION = { name: 1, files: 5, lines: 6, unit: 8, startLine: 9 };
const LARGEST_IMAGE = 2 ** 30;
/** A `pc` has the function in its upper bits, and counts places within it in these. */
export const PLACES_PER_FUNCTION = 2 ** 16;

export interface GoFunction {
  readonly name: string;
  readonly start?: SourceLine;
  /** By Go's own `pc`, which counts blocks and calls, not bytes. */
  readonly lines: readonly (SourceLine | undefined)[];
}

export function isGo({ custom }: WasmModule): boolean {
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
  private readonly files = new Map<number, string | undefined>();

  constructor(private readonly bytes: Uint8Array) {}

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

  private file(number: number): string | undefined {
    if (!this.files.has(number)) {
      const offset = this.at("units", 4 * number).fixed(4);
      const path = offset === 0xffffffff ? "" : this.at("files", offset).string();
      this.files.set(number, path && !path.startsWith("<") ? joinPath(path) : undefined);
    }
    return this.files.get(number);
  }

  private function(offset: number): GoFunction {
    const field = (name: keyof typeof FUNCTION): number =>
      this.at("functions", offset + 4 * FUNCTION[name]).fixed(4);
    const [files, unit] = [this.values(field("files")), field("unit")];
    const lines = this.values(field("lines")).map((line, pc) => {
      const file = line > 0 && files[pc] >= 0 ? this.file(unit + files[pc]) : undefined;
      return file ? { file, line } : undefined;
    });
    const startLine = this.bytes[0] === VERSION.go120 ? field("startLine") : 0;
    const start = lines[0] && { file: lines[0].file, line: startLine || lines[0].line };
    return { name: this.at("names", field("name")).string(), start, lines };
  }

  /** By the position of the body. Undefined if the table is not of these bodies, as after `wasm-opt`. */
  functions(bodyCount: number): Map<number, GoFunction> | undefined {
    const count = this.header("functionCount");
    if (count === 0 || count > bodyCount) return undefined;
    const reader = this.at("functions");
    const entries = Array.from({ length: count }, () => [reader.fixed(4), reader.fixed(4)]);
    // Older releases have the `pc` of the function here, and newer ones its number.
    const [[first], [last]] = [entries[0], entries.at(-1)!];
    const scale = last - first === bodyCount - 1 ? 1 : PLACES_PER_FUNCTION;
    if ((last - first) / scale !== bodyCount - 1) return undefined;
    return new Map(entries.map(([entry, offset]) => [(entry - first) / scale, this.function(offset)]));
  }
}

/** The tables that the memory may hold. A program that reads such tables has their signature among its data too. */
export function* candidateTables(module: WasmModule): Iterable<() => Map<number, GoFunction> | undefined> {
  const memory = initialMemory(module);
  for (const version of [VERSION.go120, VERSION.go118]) {
    for (let at = -1; (at = memory.indexOf(version, at + 1)) >= 0;) {
      const table =
        SIGNATURE.every((byte, step) => memory[at + 1 + step] === byte) &&
        new FunctionTable(memory.subarray(at));
      if (table) yield () => table.functions(module.bodies.length);
    }
  }
}
