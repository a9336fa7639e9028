// Inside a component, probes and libraries do not share the application's WASI, whose adapter would call back into
// the application. Their calls become functions over whamm_core's memory, which pass values to the component.
import { COMPONENT_HOST } from "../../state/component.js";
import { ERRNO, SUCCESS } from "../../wasm/wasi/errors.js";
import type { Memory, Ops } from "../ir/assembler.js";
import type { IrType } from "../ir/binaryen.js";
import type { IrFunction, IrModule } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import { STANDARD_OUTPUT } from "./wasi-calls.js";
import { WasiBody } from "./wasi-body.js";

/** What the compiler is told of a module that lies in a component. */
export interface InComponent {
  /** What its report calls it. Absent if it is the only one. */
  readonly name?: string;
  /** Whether the component has random numbers. Clocks it gains if it must, since no host could supply them. */
  readonly hasWasi: boolean;
}

const { i32, i64 } = IR_TYPE;

/** Builds the function that stands in for the import of one WASI function. */
export class ComponentWasi extends WasiBody {
  constructor(
    private readonly ir: IrModule,
    fn: IrFunction,
    name: string,
    coreMemory: Memory,
  ) {
    super(ir.asm, fn, name, coreMemory);
  }

  private host(name: string, params: IrType[], results: IrType[] = []): Ops {
    return this.asm.call(this.ir.importFunction(COMPONENT_HOST, name, { params, results }));
  }

  private print(): Ops {
    const { asm } = this;
    const descriptor = asm.get(0);
    const stream = [descriptor, asm.i32(STANDARD_OUTPUT), asm.op("i32.sub")];
    return [
      [stream, asm.i32(1), asm.op("i32.gt_u"), asm.if([asm.i32(ERRNO.EBADF), asm.return])],
      [this.writeBytes(this.host("put", [i32])), descriptor, this.host("flush", [i32])],
    ];
  }

  body({ hasWasi }: InComponent): Ops {
    const { asm, name, own } = this;
    const succeed = (...ops: Ops[]): Ops => [ops, asm.i32(SUCCESS)];
    if (name === "proc_exit") return [asm.get(0), this.host("exit", [i32])];
    if (name === "fd_write") return succeed(this.print());
    if (name === "clock_time_get")
      return succeed(asm.get(2), asm.get(0), this.host("clock", [i32], [i64]), asm.store(own, "i64"));
    if (name === "random_get" && hasWasi) {
      const byte = [asm.get(0), this.host("random", [], [i64]), asm.store(own, "i64", 0, 1)];
      return succeed(this.forEach(0, 1, 1, byte));
    }
    return this.offline();
  }
}
