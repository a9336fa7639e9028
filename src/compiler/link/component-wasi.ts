// Inside a component, probes and libraries do not share the application's WASI, whose adapter would call back into
// the application. Their calls become functions over whamm_core's memory, which pass values to the component.
import { COMPONENT_HOST } from "../../state/component.js";
import { ERRNO, offlineErrno, SUCCESS } from "../../wasm/wasi/errors.js";
import type { Assembler, Memory, Ops } from "../ir/assembler.js";
import type { IrName, IrType } from "../ir/binaryen.js";
import type { IrFunction, IrModule, IrSignature } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import { STANDARD_OUTPUT } from "./wasi-calls.js";

/** What the compiler is told of a module that lies in a component. */
export interface InComponent {
  /** What its report calls it. Absent if it is the only one. */
  readonly name?: string;
  /** Whether the component has random numbers. Clocks it gains if it must, since no host could supply them. */
  readonly hasWasi: boolean;
}

const { i32, i64 } = IR_TYPE;

class Call {
  private readonly asm: Assembler;

  constructor(
    private readonly ir: IrModule,
    private readonly fn: IrFunction,
    private readonly memory: Memory,
  ) {
    this.asm = ir.asm;
  }

  private host(name: string, params: IrType[], results: IrType[] = []): Ops {
    return this.asm.call(this.ir.importFunction(COMPONENT_HOST, name, { params, results }));
  }

  private add(local: number, amount: number): Ops {
    const { asm } = this;
    return [asm.get(local), asm.i32(amount), asm.op("i32.add"), asm.set(local)];
  }

  /** The only buffer of a call: the bridge passes no more. */
  private eachByte(address: number, length: number, body: Ops): Ops {
    const { asm } = this;
    const next = [body, this.add(address, 1), this.add(length, -1), asm.br("next")];
    return asm.loop("next", [asm.get(length), asm.if(next)]);
  }

  private write(): Ops {
    const { asm, memory, fn } = this;
    const [descriptor, list, written] = [0, 1, 3];
    const [address, length] = [fn.addLocal(i32), fn.addLocal(i32)];
    const stream = [asm.get(descriptor), asm.i32(STANDARD_OUTPUT), asm.op("i32.sub")];
    const put = [asm.get(address), asm.load(memory, "i32", 0, 1), this.host("put", [i32])];
    return [
      [stream, asm.i32(1), asm.op("i32.gt_u"), asm.if([asm.i32(ERRNO.EBADF), asm.return])],
      [asm.get(list), asm.load(memory, "i32"), asm.set(address)],
      [
        asm.get(written),
        asm.get(list),
        asm.load(memory, "i32", 4),
        asm.tee(length),
        asm.store(memory, "i32"),
      ],
      [this.eachByte(address, length, put), asm.get(descriptor), this.host("flush", [i32])],
    ];
  }

  body(name: string, hasWasi: boolean): Ops {
    const { asm, memory } = this;
    const succeed = (...ops: Ops[]): Ops => [ops, asm.i32(SUCCESS)];
    if (name === "proc_exit") return [asm.get(0), this.host("exit", [i32])];
    if (name === "fd_write") return succeed(this.write());
    if (name === "clock_time_get")
      return succeed(asm.get(2), asm.get(0), this.host("clock", [i32], [i64]), asm.store(memory, "i64"));
    if (name === "random_get" && hasWasi) {
      const byte = [asm.get(0), this.host("random", [], [i64]), asm.store(memory, "i64", 0, 1)];
      return succeed(this.eachByte(0, 1, byte));
    }
    const sizes = name.endsWith("sizes_get") ? [0, 1] : [];
    return [
      sizes.map((param) => [asm.get(param), asm.i32(0), asm.store(memory, "i32")]),
      asm.i32(offlineErrno(name)),
    ];
  }
}

/** Stands in for the import of one WASI function, whose pointers are into `memory`. */
export function defineComponentWasi(
  ir: IrModule,
  { hasWasi }: InComponent,
  memory: Memory,
  name: string,
  signature: IrSignature,
): IrName {
  const fn = ir.addFunction(`whamm:${name}`, signature);
  return fn.define(new Call(ir, fn, memory).body(name, hasWasi));
}
