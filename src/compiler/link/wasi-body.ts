// The parts from which functions are built that stand in for those of WASI preview 1.
import { offlineErrno } from "../../wasm/wasi/errors.js";
import { IOVEC_SIZE } from "../../wasm/wasi/buffers.js";
import type { Assembler, Memory, Ops } from "../ir/assembler.js";
import type { IrFunction } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";

/** `fn` stands in for the call `name`, and its pointers are into the memory `own`. */
export abstract class WasiBody {
  constructor(
    protected readonly asm: Assembler,
    protected readonly fn: IrFunction,
    protected readonly name: string,
    protected readonly own: Memory,
  ) {}

  protected local(): number {
    return this.fn.addLocal(IR_TYPE.i32);
  }

  protected sum(left: Ops, right: Ops): Ops {
    return [left, right, this.asm.op("i32.add")];
  }

  protected increase(local: number, amount: Ops): Ops {
    return [this.sum(this.asm.get(local), amount), this.asm.set(local)];
  }

  protected at(memory: Memory, address: Ops): Ops {
    return [address, memory.wide ? this.asm.op("i64.extend_u") : []];
  }

  protected read(memory: Memory, address: Ops, offset = 0, bytes = 4): Ops {
    return [this.at(memory, address), this.asm.load(memory, "i32", offset, bytes)];
  }

  protected write(memory: Memory, address: Ops, value: Ops, offset = 0): Ops {
    return [this.at(memory, address), value, this.asm.store(memory, "i32", offset)];
  }

  /** Runs `body` for each of `count` items, while `pointer` steps through them. Both are locals, and are used up. */
  protected forEach(pointer: number, count: number, size: number, body: Ops): Ops {
    const { asm } = this;
    const step = [this.increase(pointer, asm.i32(size)), this.increase(count, asm.i32(-1))];
    return asm.while(asm.get(count), [body, step]);
  }

  /** Sets the locals `address` and `length` to the buffer that `list` points at. */
  protected readBuffer(list: number, address: number, length: number): Ops {
    const { asm, own } = this;
    return [
      this.read(own, asm.get(list)),
      asm.set(address),
      this.read(own, asm.get(list), 4),
      asm.set(length),
    ];
  }

  /** For `fd_write`: hands each byte to `put`, and stores how many there were. */
  protected writeBytes(put: Ops): Ops {
    const { asm, own } = this;
    const [list, count, written] = [1, 2, 3];
    const [next, left, total] = [this.local(), this.local(), this.local()];
    const buffer = [
      [this.readBuffer(list, next, left), this.increase(total, asm.get(left))],
      this.forEach(next, left, 1, [this.read(own, asm.get(next), 0, 1), put]),
    ];
    return [this.forEach(list, count, IOVEC_SIZE, buffer), this.write(own, asm.get(written), asm.get(total))];
  }

  /** The answer where there is no WASI. */
  protected offline(): Ops {
    const { asm, name } = this;
    const sizes = name.endsWith("sizes_get") ? [0, 1] : [];
    return [
      sizes.map((param) => this.write(this.own, asm.get(param), asm.i32(0))),
      asm.i32(offlineErrno(name)),
    ];
  }
}
