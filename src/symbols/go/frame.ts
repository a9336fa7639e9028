// How a function of Go's own compiler uses its goroutine's stack, which lies in memory. A call pushes a return address
// there, and the callee takes its frame below that.
import type { WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { PLACES_PER_FUNCTION } from "./function-table.js";

/** The globals that hold the stack pointer and the address of the current goroutine. */
export const GO_GLOBAL = { stackPointer: 0, goroutine: 2 } as const;
export const RETURN_ADDRESS_SIZE = 8;
/** The upper bits of the first function's `pc`. */
const FIRST_FUNCTION = 0x1000;

export const are = (code: Code, index: number, ...names: string[]): boolean =>
  names.every((name, step) => code.opcodeIds[index + step] === OP[name].id);

/** The function that a return address leads to, and Go's `pc` within it. */
export const splitAddress = ({ imported }: WasmModule, address: number): { fid: number; pc: number } => ({
  fid: Math.floor(address / PLACES_PER_FUNCTION) - FIRST_FUNCTION + imported.function.length,
  pc: address % PLACES_PER_FUNCTION,
});

/** The `pc` after the next call, if this instruction is its return address. */
export function returnPcAt(code: Code, index: number): number | undefined {
  if (!are(code, index, "i64.const", "i64.store")) return undefined;
  const { fid, pc } = splitAddress(code.module, Number(code.instruction(index).values[0]));
  return fid === code.fid ? pc : undefined;
}

/** How far this instruction lowers the stack pointer. */
function growthAt(code: Code, index: number): number {
  if (!are(code, index - 1, "local.tee", "global.set") || code.firstIndex(index) !== GO_GLOBAL.stackPointer)
    return 0;
  const sign =
    Number(are(code, index - 3, "i32.const", "i32.sub")) -
    Number(are(code, index - 3, "i32.const", "i32.add"));
  return sign && sign * Number(code.instruction(index - 3).values[0]);
}

export class GoFrame {
  /** Past the check of the stack's size, which a call repeats when its stack has had to grow. */
  readonly bodyStart: number;
  /** The calls that push a return address, by the `pc` in it. */
  readonly calls = new Map<number, number>();
  private readonly heights: Int32Array;
  private readonly dispatch: number;
  private readonly size: number = 0;

  constructor(code: Code, lineAt: (pc: number) => unknown) {
    this.heights = new Int32Array(code.length);
    this.dispatch = code.opcodeIds.indexOf(OP.br_table.id);
    let [height, returnPc, allocation]: [number, number?, number?] = [0];
    for (let index = 0; index < code.length; index++) {
      const [{ flow }, growth] = [code.opcode(index), growthAt(code, index)];
      this.heights[index] = height;
      height += growth;
      if (growth > 0) returnPc = returnPcAt(code, index + 2);
      if (growth > 0 && returnPc === undefined && allocation === undefined)
        [allocation, this.size] = [index, growth];
      if (flow === "call" && returnPc !== undefined) {
        this.calls.set(returnPc, index);
        [height, returnPc] = [height - RETURN_ADDRESS_SIZE, undefined];
      } else if (flow === "leave") height = this.size;
    }
    this.bodyStart =
      allocation ??
      Math.max(
        0,
        code.pcs.findIndex((pc) => !!lineAt(pc)),
      );
  }

  /**
   * How far the stack pointer lies below the function's own return address, ahead of an instruction. A function starts
   * with a jump to Go's `pc` in its first local, and has its frame already unless that is 0.
   */
  heightAt(index: number, isResumed = false): number {
    return isResumed && index <= this.dispatch ? this.size : this.heights[index];
  }
}
