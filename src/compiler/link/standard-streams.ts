// A program may close its standard streams, and their numbers may then name its own files. Probes must not write there.
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrName } from "../ir/binaryen.js";
import type { IrFunction, IrModule } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import { STANDARD_ERROR, STANDARD_OUTPUT } from "./wasi-calls.js";

/** WASI refuses this descriptor. */
const GONE = -1;

/** The calls after which a descriptor means something else. */
export const MOVES_DESCRIPTORS = ["fd_close", "fd_renumber"];

export class StandardStreams {
  private readonly asm: Assembler;
  /** The descriptors under which the two streams are now. */
  private readonly output: IrName;
  private readonly error: IrName;

  constructor(ir: IrModule) {
    this.asm = ir.asm;
    [this.output, this.error] = [STANDARD_OUTPUT, STANDARD_ERROR].map((fd) =>
      ir.addGlobal(IR_TYPE.i32, ir.asm.i32(fd)),
    );
  }

  /** Defines the stand-in for `fd_close` or `fd_renumber`. */
  follow(standIn: IrFunction, real: IrName, flush: Ops): void {
    const { asm } = this;
    const [from, to] = [asm.get(0), standIn.params.length > 1 ? asm.get(1) : asm.i32(GONE)];
    const errno = standIn.addLocal(IR_TYPE.i32);
    const each = (code: (stream: IrName, is: (fd: Ops) => Ops) => Ops): Ops =>
      [this.output, this.error].map((stream) =>
        code(stream, (fd) => [asm.globalGet(stream), fd, asm.op("i32.eq")]),
      );
    const update = each((stream, is) => [
      is(from),
      asm.if([to, asm.globalSet(stream)], [is(to), asm.if([asm.i32(GONE), asm.globalSet(stream)])]),
    ]);
    standIn.define([
      each((_, is) => [is(from), is(to), asm.op("i32.or"), asm.if(flush)]),
      [standIn.forward(real), asm.tee(errno)],
      [asm.unless(update), asm.get(errno)],
    ]);
  }

  /** Makes a local that names a standard stream name its present descriptor. Lost output goes to standard error. */
  redirect(local: number): Ops {
    const { asm } = this;
    const [output, error] = [asm.globalGet(this.output), asm.globalGet(this.error)];
    const is = (fd: number): Ops => [asm.get(local), asm.i32(fd), asm.op("i32.eq")];
    const forOutput = [error, output, output, asm.i32(GONE), asm.op("i32.eq"), asm.select];
    const forOthers = [error, asm.get(local), is(STANDARD_ERROR), asm.select];
    return [forOutput, forOthers, is(STANDARD_OUTPUT), asm.select, asm.set(local)];
  }
}
