// Built-in functions that are too long to repeat at each call.
import { mainMemory } from "../events/place.js";
import type { Ops } from "../ir/assembler.js";
import type { IrFunction } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import { STANDARD_ERROR } from "../link/wasi-calls.js";
import { EXIT_STATUS_FIELD, EXITED_FIELD, HEADER_ADDRESS, TRAP_REASON_FIELD } from "../../state/abi.js";
import type { Environment } from "./environment.js";

const { i32 } = IR_TYPE;
const TAKES_I32 = { params: [i32], results: [] };

function setHeader({ asm, linker }: Environment, field: number, value: Ops): Ops {
  return [asm.i32(HEADER_ADDRESS), value, asm.store(linker.coreMemory, "i32", field)];
}

/** Takes back what `trap` or `exit` has told the host. */
export function addForgetEnding(environment: Environment, also: Ops): IrFunction {
  const { ir } = environment;
  const fn = ir.addFunction("whamm:forget-ending");
  fn.define([
    [TRAP_REASON_FIELD, EXITED_FIELD].map((field) => setHeader(environment, field, ir.asm.i32(0))),
    also,
  ]);
  return fn;
}

/** The text up to a zero byte, or to the end of the memory. */
export function addCString({ ir, asm, app, linker }: Environment): IrFunction {
  const memory = linker.memory(mainMemory(app.module));
  const fn = ir.addFunction("whamm:cstr", { params: [memory.wide ? IR_TYPE.i64 : i32], results: [i32] });
  const length = fn.addLocal(i32);
  const widen = asm.op("i64.extend_u");
  const next = [asm.get(0), memory.wide ? [] : widen, asm.get(length), widen, asm.op("i64.add")];
  const size = [asm.memorySize(memory), asm.i64(BigInt(memory.limits.pageSize)), asm.op("i64.mul")];
  const advance = [asm.get(length), asm.i32(1), asm.op("i32.add"), asm.set(length), asm.br("next")];
  const byte = [next, memory.wide ? [] : asm.op("i32.wrap"), asm.load(memory, "i32", 0, 1)];
  const buffer = [asm.get(length), linker.core("scratch")];
  const copy = asm.copy(linker.coreMemory, buffer, memory, asm.get(0), asm.get(length), false);
  fn.define([
    asm.loop("next", [next, size, asm.op("i64.lt_u"), asm.if([byte, asm.if(advance)])]),
    [asm.get(length), asm.if([copy, buffer, asm.get(length), linker.core("str_intern")], asm.i32(0), i32)],
  ]);
  return fn;
}

function addComplaint({ ir, asm, linker }: Environment): Ops {
  const fn = ir.addFunction("whamm:complain", TAKES_I32);
  const list = [asm.i32(12), linker.core("scratch")];
  const store = (offset: number, part: string): Ops => [
    list,
    asm.get(0),
    linker.core(part),
    asm.store(linker.coreMemory, "i32", offset),
  ];
  const written = [list, asm.i32(8), asm.op("i32.add")];
  const write = [asm.i32(STANDARD_ERROR), list, asm.i32(1), written, linker.bridged("fd_write")];
  return asm.call(fn.define([store(0, "str_addr"), store(4, "str_len"), write, asm.drop]));
}

/** Leaves the reason for the host, and prints it unless `isMuted` gives true. */
export function addTrap(environment: Environment, isMuted: Ops): IrFunction {
  const { ir, asm, linker, stateImage } = environment;
  const fn = ir.addFunction("whamm:trap", TAKES_I32);
  const tell = (complain: Ops): Ops =>
    [asm.i32(stateImage.string("trap: ")), asm.get(0), asm.i32(stateImage.string("\n"))].map((text) => [
      text,
      complain,
    ]);
  const told = linker.plan.usesWasi
    ? [isMuted, asm.unless([linker.core("flush"), tell(addComplaint(environment))])]
    : [];
  fn.define([setHeader(environment, TRAP_REASON_FIELD, asm.get(0)), told, asm.trap]);
  return fn;
}

export function addExit(environment: Environment, conclude: Ops): IrFunction {
  const { ir, asm, linker } = environment;
  const fn = ir.addFunction("whamm:exit", TAKES_I32);
  const leave = linker.plan.usesWasi
    ? [linker.core("is_online"), asm.if([asm.get(0), asm.call(linker.wasi("proc_exit", TAKES_I32))])]
    : [];
  fn.define([
    setHeader(environment, EXITED_FIELD, asm.i32(1)),
    setHeader(environment, EXIT_STATUS_FIELD, asm.get(0)),
    conclude,
    leave,
    asm.trap,
  ]);
  return fn;
}
