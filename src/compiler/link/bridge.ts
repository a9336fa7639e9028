// WASI reads only the memory exported as "memory", so a merged library's calls borrow a window of it.
import { extentOf, isPlainValue, parametersOf } from "../../wasm/wasi/calls.js";
import { ERRNO, SUCCESS } from "../../wasm/wasi/errors.js";
import { IOVEC_SIZE } from "../../wasm/wasi/buffers.js";
import type { Limits } from "../../wasm/entries.js";
import type { Assembler, Ops, Memory } from "../ir/assembler.js";
import type { IrName } from "../ir/binaryen.js";
import type { IrFunction, IrSignature } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import type { StandardStreams } from "./standard-streams.js";
import { STANDARD_ERROR, STANDARD_OUTPUT } from "./wasi-calls.js";
import { WasiBody } from "./wasi-body.js";

export type LinkedMemory = Memory & { readonly limits: Limits };

interface WasiAccess {
  /** The memory that WASI sees. */
  readonly memory: LinkedMemory;
  real(name: string, signature: IrSignature): IrName;
}

export interface BridgeSurroundings {
  readonly asm: Assembler;
  readonly coreMemory: Memory;
  core(name: string): Ops;
  /** Absent if the module may not import WASI. */
  readonly wasi?: WasiAccess;
  /** Absent if the application cannot move them. */
  readonly streams?: StandardStreams;
  /** Ends the program with the status on the stack. */
  exit(): Ops;
}

/** The window starts with results of fixed size and one buffer's address and length. Buffers follow. */
const [BUFFER_ENTRY, BUFFERS] = [120, 128];
const RESULT_STRIDE = 8;
const [WINDOW, SHARED_WINDOW] = [16 * 1024 * 1024, 1024];

/** Builds the function that stands in for one WASI import of one library. */
export class Bridge extends WasiBody {
  private readonly words: readonly string[];

  constructor(
    private readonly around: BridgeSurroundings,
    fn: IrFunction,
    name: string,
    own: Memory,
  ) {
    super(around.asm, fn, name, own);
    this.words = parametersOf(name);
  }

  /** Joins whamm_core's buffer, which keeps the order of all that probes print and can wait for WASI. */
  private printThroughCore(): Ops {
    return [this.writeBytes(this.around.core("putc")), this.asm.i32(SUCCESS), this.asm.return];
  }

  /** Sets `room` to the size of the largest window. A memory without a page has nothing to lend, and gains one. */
  private measure({ memory }: WasiAccess, room: number): Ops {
    const { asm } = this;
    // Other threads go on using a shared memory, so only the first kilobyte, which toolchains leave free, is lent.
    const most = memory.limits.shared ? SHARED_WINDOW : WINDOW;
    const bytes = [asm.memorySize(memory), asm.i64(BigInt(memory.limits.pageSize)), asm.op("i64.mul")];
    const isLarge = [bytes, asm.i64(BigInt(most)), asm.op("i64.gt_u")];
    const growIfEmpty = [asm.memorySize(memory), asm.op("i64.eqz"), asm.if(asm.growByOne(memory))];
    return [growIfEmpty, asm.i32(most), bytes, asm.op("i32.wrap"), isLarge, asm.select, asm.set(room)];
  }

  /** A short read or write is allowed, so only the first buffer that is not empty is passed, as far as it fits. */
  private firstBuffer(list: number, address: number, length: number, room: number): Ops {
    const { asm } = this;
    const space = this.sum(asm.get(room), asm.i32(-BUFFERS));
    const takeIfNone = [asm.get(length), asm.unless(this.readBuffer(list, address, length))];
    return [
      this.forEach(list, list + 1, IOVEC_SIZE, takeIfNone),
      [asm.get(length), space, asm.get(length), space, asm.op("i32.lt_u"), asm.select, asm.set(length)],
    ];
  }

  /** The code for each pointer: to size its part of the window, to fill that, to pass it, and to copy it back. */
  private marshal(
    wasi: WasiAccess,
    base: number,
    used: number,
    room: number,
  ): Record<"size" | "fill" | "pass" | "drain", Ops[]> {
    const { asm, own } = this;
    const { memory } = wasi;
    const steps = { size: [] as Ops[], fill: [] as Ops[], pass: [] as Ops[], drain: [] as Ops[] };
    const inWindow = (offset: Ops): Ops => this.sum(asm.get(base), offset);
    const reserve = (length: Ops): Ops => {
      const offset = this.local();
      steps.size.push(asm.get(used), asm.set(offset), this.increase(used, length));
      return inWindow(asm.get(offset));
    };
    const lend = (pointer: Ops, length: Ops, returns: boolean, place = reserve(length)): Ops => {
      steps.fill.push(asm.copy(memory, place, own, pointer, length));
      if (returns) steps.drain.push(asm.copy(own, pointer, memory, place, length));
      return place;
    };
    this.words.forEach((word, param) => {
      const value = asm.get(param);
      const extent = extentOf(word, param);
      if (/^(read|write)$/.test(this.words[param - 1] ?? "")) steps.pass.push(asm.i32(1));
      else if (extent?.countAt !== undefined) {
        const length = [asm.get(extent.countAt), asm.i32(extent.bytes), asm.op("i32.mul")];
        steps.pass.push(lend(value, length, extent.isWritten));
      } else if (extent)
        steps.pass.push(lend(value, asm.i32(extent.bytes), true, inWindow(asm.i32(RESULT_STRIDE * param))));
      else if (word === "read" || word === "write") {
        const [address, length] = [this.local(), this.local()];
        const entry = inWindow(asm.i32(BUFFER_ENTRY));
        steps.size.push(this.firstBuffer(param, address, length, room));
        const place = lend(asm.get(address), asm.get(length), word === "read");
        steps.fill.push(this.write(memory, entry, place), this.write(memory, entry, asm.get(length), 4));
        steps.pass.push(entry);
      } else if (word === "list") {
        const [count, size] = [this.local(), this.local()];
        steps.size.push(this.stringSizes(wasi, count, size));
        const list = lend(value, [asm.get(count), asm.i32(4), asm.op("i32.mul")], true);
        const text = lend(asm.get(param + 1), asm.get(size), true);
        const moved = [this.sum(this.read(own, value), asm.get(param + 1)), text, asm.op("i32.sub")];
        steps.drain.push(this.forEach(param, count, 4, this.write(own, value, moved)));
        steps.pass.push(list, text);
      } else if (isPlainValue(word)) steps.pass.push(value);
    });
    return steps;
  }

  private stringSizes({ memory, real }: WasiAccess, count: number, size: number): Ops {
    const { asm } = this;
    const saved = this.fn.addLocal(IR_TYPE.i64);
    const start = this.at(memory, asm.i32(0));
    const sizes = real(this.name.replace("_get", "_sizes_get"), this.fn);
    return [
      [start, asm.load(memory, "i64"), asm.set(saved), asm.i32(0), asm.i32(4), asm.call(sizes), asm.drop],
      [this.read(memory, asm.i32(0)), asm.set(count), this.read(memory, asm.i32(4)), asm.set(size)],
      [start, asm.get(saved), asm.store(memory, "i64")],
    ];
  }

  private online(wasi: WasiAccess): Ops {
    const { asm, fn } = this;
    const { coreMemory, core } = this.around;
    const real = wasi.real(this.name, fn);
    if (this.own === wasi.memory || this.words.every(isPlainValue)) return fn.forward(real);

    const [base, used, room, spare] = [this.local(), this.local(), this.local(), this.local()];
    const { size, fill, pass, drain } = this.marshal(wasi, base, used, room);
    const isCores = wasi.memory === coreMemory;
    const borrow = isCores
      ? [asm.get(spare), asm.set(base)]
      : asm.copy(coreMemory, asm.get(spare), wasi.memory, asm.get(base), asm.get(used));
    const giveBack = isCores
      ? []
      : asm.copy(wasi.memory, asm.get(base), coreMemory, asm.get(spare), asm.get(used));
    return [
      [this.measure(wasi, room), asm.i32(BUFFERS), asm.set(used), size],
      [asm.get(used), asm.get(room), asm.op("i32.gt_u"), asm.if([asm.i32(ERRNO.EOVERFLOW), asm.return])],
      [asm.get(used), core("mem_alloc"), asm.set(spare), borrow, fill, pass, asm.call(real), drain, giveBack],
      [asm.get(spare), core("mem_free")],
    ];
  }

  body(): Ops {
    const { asm, name } = this;
    const { wasi, core, coreMemory, exit } = this.around;
    if (name === "proc_exit") return [asm.get(0), exit()];
    const isOnline = wasi ? core("is_online") : asm.i32(0);
    const isTo = (descriptor: number): Ops => [asm.get(0), asm.i32(descriptor), asm.op("i32.eq")];
    const joinsBuffer = [
      isTo(STANDARD_OUTPUT),
      isTo(STANDARD_ERROR),
      isOnline,
      asm.op("i32.gt_u"),
      asm.op("i32.or"),
    ];
    const printing =
      name === "fd_write" && this.own !== coreMemory ? [joinsBuffer, asm.if(this.printThroughCore())] : [];
    return [
      printing,
      name === "fd_write" ? (this.around.streams?.redirect(0) ?? []) : [],
      wasi ? [isOnline, asm.if(this.online(wasi), this.offline(), IR_TYPE.i32)] : this.offline(),
    ];
  }
}
