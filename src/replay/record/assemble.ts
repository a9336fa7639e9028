// A few instructions from their text, for code that must be added without Binaryen.
import { HAS_MEMORY_INDEX } from "../../wasm/instruction.js";
import { emitConstant } from "../../wasm/lowering/emit.js";
import { OP, writeOpcode } from "../../wasm/opcodes/index.js";
import { EMPTY_BLOCK } from "../../wasm/types.js";
import { encode, type Writer } from "../../wasm/writer.js";

export function writeMemArg(out: Writer, align: number, memory: number, offset: number): void {
  if (memory === 0) out.byte(align);
  else out.byte(align | HAS_MEMORY_INDEX).unsigned(memory);
  out.unsigned(offset);
}

/** Instructions are parted by `;` or lines. An access takes its memory and its offset; a block has no type. */
export function assemble(text: string): Uint8Array {
  return encode((out) => {
    for (const line of text.split(/[;\n]/)) {
      const [name, ...words] = line.trim().split(/ +/);
      if (name === "") continue;
      const [opcode, numbers] = [OP[name], words.map(Number)];
      if (name === "i32.const" || name === "i64.const") {
        emitConstant(out, name === "i32.const" ? "i32" : "i64", numbers[0]);
        continue;
      }
      writeOpcode(out, opcode);
      if (opcode.immediates[0] === "memarg") writeMemArg(out, 0, numbers[0], numbers[1]);
      else if (opcode.immediates[0] === "blocktype") out.byte(EMPTY_BLOCK);
      else for (const number of numbers) out.unsigned(number);
    }
  });
}
