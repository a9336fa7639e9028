// The globals and routines that the translated code relies on.
import { mainMemory } from "../../compiler/events/place.js";
import { engineSupports } from "../../wasm/engine.js";
import type { ScannedModule } from "../../wasm/input.js";
import { emit, emitConstant, funcType, open } from "../../wasm/emit.js";
import type { Opcode } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { signatureOf } from "../../wasm/signature.js";
import { refType, type FuncType } from "../../wasm/types.js";
import type { Writer } from "../../wasm/writer.js";
import { Additions } from "./additions.js";
import { Transfer } from "./transfer.js";

/** Why a frame was handed over: to stop ahead of an instruction, to have it checked, or for a callee's sake. */
export const SITE = { stop: 0, guard: 1, call: 2 } as const;
export const SITE_KINDS = 4;
/** For a frame that the debugger has already, and for one in which no time can pass. */
export const BIRTH = { resumed: -1n, now: -2n } as const;

/** The debugger's side. */
export interface Host {
  put(value: unknown): void;
  putPair(low: bigint, high: bigint): void;
  get(): unknown;
  /** The values put so far are the locals and slots of a frame. `birth` is a tick, or one of `BIRTH`. */
  leave(fid: number, site: number, birth: bigint): void;
  /** It also winds the clock. */
  wantsToStop(): boolean;
  watchesMemory(start: bigint, end: bigint): boolean;
  watchesGlobal(global: number): boolean;
  cannotCall(slot: number, table: number, type: number): boolean;
}

/** Only the module itself can name its segments. */
export const namesSegment = ({ immediates }: Opcode): boolean =>
  immediates.includes("data") || immediates.includes("element");

export class Support {
  readonly additions: Additions;
  readonly transfer: Transfer;
  readonly usesTryTable = engineSupports("exnref");
  readonly memory: number;
  /** What a frame throws to make its callers hand themselves over. */
  readonly unwinding: number;
  /** For each data segment that the code drops, a global that tells whether it has. */
  readonly dropFlags = new Map<number, number>();
  /** For each segment of either kind that the code drops, that global and the routine that drops it. */
  readonly drops: { readonly flag: number; readonly routine: number }[] = [];
  readonly globals;
  readonly routines;

  /** `ticksAt` is asked about the first instruction of each function and loop: whether time passes there. */
  constructor(
    readonly app: ScannedModule,
    readonly ticksAt: (fid: number, index: number) => boolean,
  ) {
    const { module, features } = app;
    const additions = (this.additions = new Additions(module));
    this.transfer = new Transfer(additions, features);
    this.memory = mainMemory(module);
    this.unwinding = additions.tag(funcType([]));
    this.globals = {
      /** The bytes of stack that are left for callees. */
      room: additions.global("i32"),
      /** The time is their difference: see `Clock`. */
      epoch: additions.global("i64"),
      ticks: additions.global("i32"),
      watchesGlobals: additions.global("i32"),
      /** The size of each memory. */
      limits: module.memories.map(() => additions.global("i64")),
      /** The main memory's limit, or zero while some of it is watched. */
      writeLimit: additions.global("i64"),
      watchStart: additions.global("i64"),
      watchEnd: additions.global("i64"),
      /** A bit for each function: whether it has a stand-in. */
      standIns: Array.from({ length: Math.ceil(module.functions.length / 32) }, () =>
        additions.global("i32"),
      ),
    };
    this.routines = {
      leave: this.hostRoutine("leave", funcType(["i32", "i32", "i64"]), (out) =>
        emit(out, "throw", this.unwinding),
      ),
      poll: this.hostRoutine("wantsToStop", funcType([], ["i32"])),
      watchesGlobal: this.hostRoutine("watchesGlobal", funcType(["i32"], ["i32"])),
      cannotCall: this.hostRoutine("cannotCall", funcType(["f64", "i32", "i32"], ["i32"])),
      measure: additions.function("measure", funcType([]), (out) => this.writeMeasure(out)),
      stopsWrite: additions.function("stops write", funcType(["i64", "i64", "i64"], ["i32"]), (out) =>
        module.memories.length > 0 ? this.writeStopsWrite(out) : emit(out, "unreachable"),
      ),
    };
    for (const code of app.functions.filter((each) => each.contains(namesSegment))) {
      for (let index = 0; index < code.length; index++)
        if (namesSegment(code.opcode(index))) this.segmentRoutine(code, index);
    }
  }

  private hostRoutine(name: keyof Host, type: FuncType, after?: (out: Writer) => void): number {
    return this.additions.function(name, type, (out) => {
      type.params.forEach((_, param) => emit(out, "local.get", param));
      this.additions.callHost(out, name, type);
      after?.(out);
    });
  }

  private writeMeasure(out: Writer): void {
    const { limits, writeLimit, watchEnd } = this.globals;
    this.app.module.memories.forEach(({ wide, pageSize }, memory) => {
      emit(out, "memory.size", memory);
      if (!wide) emit(out, "i64.extend_i32_u");
      emitConstant(out, "i64", pageSize);
      emit(out, "i64.mul");
      emit(out, "global.set", limits[memory]);
    });
    if (limits.length === 0) return;
    emit(out, "global.get", limits[this.memory]);
    emitConstant(out, "i64", 0);
    emit(out, "global.get", watchEnd);
    emit(out, "i64.eqz");
    emit(out, "select");
    emit(out, "global.set", writeLimit);
  }

  /** Whether a write of `length` bytes that ends at `address + extent` would trap, or touch what is watched. */
  private writeStopsWrite(out: Writer): void {
    const { limits, watchStart, watchEnd } = this.globals;
    const [address, extent, length] = [0, 1, 2].map((param) => () => emit(out, "local.get", param));
    const end = (): void => [address, extent, () => emit(out, "i64.add")].forEach((part) => part());
    const start = (): void => [end, length, () => emit(out, "i64.sub")].forEach((part) => part());
    const returnIf = (value: () => void, comparison: string, global: number, result: number): void => {
      value();
      emit(out, "global.get", global);
      emit(out, comparison);
      open(out, "if");
      emitConstant(out, "i32", result);
      emit(out, "return");
      emit(out, "end");
    };
    for (const value of [address, extent, end]) returnIf(value, "i64.gt_u", limits[this.memory], 1);
    returnIf(end, "i64.le_u", watchStart, 0);
    returnIf(start, "i64.ge_u", watchEnd, 0);
    start();
    end();
    this.additions.callHost(out, "watchesMemory", funcType(["i64", "i64"], ["i32"]));
  }

  /** A function that does what the instruction does. */
  segmentRoutine(code: Code, index: number): number {
    const instruction = code.instruction(index);
    const { opcode, values } = instruction;
    const { operands, results } = signatureOf(code, instruction);
    const type = {
      params: operands.map((each) => (each!.kind === "ref" ? refType(values[0]) : each!)),
      results: results.map(() => refType(values[0], false)),
    };
    let flag: number | undefined;
    const routine = this.additions.function(`${opcode.name} ${values}`, type, (out) => {
      operands.forEach((_, param) => emit(out, "local.get", param));
      emit(out, opcode.name, ...values);
      if (!opcode.name.endsWith(".drop")) return;
      flag = this.additions.global("i32");
      if (opcode.name === "data.drop") this.dropFlags.set(values[0], flag);
      emitConstant(out, "i32", 1);
      emit(out, "global.set", flag);
    });
    if (flag !== undefined) this.drops.push({ flag, routine });
    return routine;
  }
}
