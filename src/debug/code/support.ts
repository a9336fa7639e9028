// The globals and routines that the translated code relies on.
import { mainMemory } from "../../compiler/events/place.js";
import { entryOf } from "../../state/grouping.js";
import { engineSupports } from "../../wasm/engine.js";
import type { ScannedModule } from "../../wasm/input.js";
import { assemble, funcType } from "../../wasm/emit.js";
import type { Opcode } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { signatureOf } from "../../wasm/signature.js";
import { refType, type FuncType } from "../../wasm/types.js";
import { Additions } from "./additions.js";
import { spotsOf } from "./spots.js";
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

/** The instructions that push all parameters. */
const passing = ({ params }: FuncType): string => params.map((_, param) => `local.get ${param}`).join("; ");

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
  /** Code that many functions have. */
  readonly snippets;
  private readonly segmentRoutines = new Map<string, number>();

  /** `ticksAt` is asked about the first instruction of each function and loop: whether time passes there. */
  constructor(
    readonly app: ScannedModule,
    readonly ticksAt: (fid: number, index: number) => boolean,
  ) {
    const { module, features } = app;
    const additions = (this.additions = new Additions(module));
    this.transfer = new Transfer(additions, features);
    this.memory = mainMemory(module);
    this.unwinding = additions.addTag(additions.type(funcType([])));
    this.globals = {
      /** The bytes of stack that are left for callees. */
      room: additions.addGlobal("i32", 0),
      /** The time is their difference: see `Clock`. */
      epoch: additions.addGlobal("i64", 0),
      ticks: additions.addGlobal("i32", 0),
      watchesGlobals: additions.addGlobal("i32", 0),
      /** The size of each memory. */
      limits: module.memories.map(() => additions.addGlobal("i64", 0)),
      /** The main memory's limit, or zero while some of it is watched. */
      writeLimit: additions.addGlobal("i64", 0),
      watchStart: additions.addGlobal("i64", 0),
      watchEnd: additions.addGlobal("i64", 0),
      /** A bit for each function: whether it has a stand-in. */
      standIns: Array.from({ length: Math.ceil(module.functions.length / 32) }, () =>
        additions.addGlobal("i32", 0),
      ),
    };
    this.routines = {
      leave: this.hostRoutine("leave", funcType(["i32", "i32", "i64"]), `throw ${this.unwinding}`),
      poll: this.hostRoutine("wantsToStop", funcType([], ["i32"])),
      watchesGlobal: this.hostRoutine("watchesGlobal", funcType(["i32"], ["i32"])),
      cannotCall: this.hostRoutine("cannotCall", funcType(["f64", "i32", "i32"], ["i32"])),
      measure: additions.addRoutine(funcType([]), this.measuring()),
      stopsWrite: additions.addRoutine(funcType(["i64", "i64", "i64"], ["i32"]), this.testOfWrite()),
    };
    const { epoch, ticks } = this.globals;
    const lessOne = `global.get ${ticks}; i32.const 1; i32.sub`;
    this.snippets = {
      /** Lets a tick pass, and leaves the condition that it is time to ask the debugger. */
      tick: assemble(`${lessOne}; global.set ${ticks}; global.get ${ticks}; i32.const 0; i32.lt_s`),
      timeAfterTick: assemble(`global.get ${epoch}; ${lessOne}; i64.extend_i32_s; i64.sub`),
    };
    for (const { fid, index } of spotsOf(app.functions, namesSegment))
      this.segmentRoutine(app.functions[fid - module.imported.function.length], index);
  }

  private hostRoutine(name: keyof Host, type: FuncType, after = ""): number {
    return this.additions.addRoutine(
      type,
      `${passing(type)}; ${this.additions.hostCall(name, type)}; ${after}`,
    );
  }

  private measuring(): string {
    const { limits, writeLimit, watchEnd } = this.globals;
    if (limits.length === 0) return "";
    const sizes = this.app.module.memories.map(
      ({ wide, pageSize }, memory) => `
        memory.size ${memory}; ${wide ? "" : "i64.extend_i32_u"}
        i64.const ${pageSize}; i64.mul; global.set ${limits[memory]}`,
    );
    return `${sizes.join("")}
      global.get ${limits[this.memory]}; i64.const 0; global.get ${watchEnd}; i64.eqz; select
      global.set ${writeLimit}`;
  }

  /** Whether a write of `length` bytes that ends at `address + extent` would trap, or touch what is watched. */
  private testOfWrite(): string {
    const { limits, watchStart, watchEnd } = this.globals;
    if (limits.length === 0) return "unreachable";
    const [address, extent, length] = [0, 1, 2].map((param) => `local.get ${param}`);
    const end = `${address}; ${extent}; i64.add`;
    const start = `${end}; ${length}; i64.sub`;
    const trapsIfPast = (value: string): string =>
      `${value}; global.get ${limits[this.memory]}; i64.gt_u; if; i32.const 1; return; end`;
    return `${[address, extent, end].map(trapsIfPast).join(";")}
      ${end}; global.get ${watchStart}; i64.le_u; if; i32.const 0; return; end
      ${start}; global.get ${watchEnd}; i64.ge_u; if; i32.const 0; return; end
      ${start}; ${end}; ${this.additions.hostCall("watchesMemory", funcType(["i64", "i64"], ["i32"]))}`;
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
    const text = `${passing(type)}; ${opcode.name} ${values.join(" ")}`;
    return entryOf(this.segmentRoutines, text, () => {
      if (!opcode.name.endsWith(".drop")) return this.additions.addRoutine(type, text);
      const flag = this.additions.addGlobal("i32", 0);
      const routine = this.additions.addRoutine(type, `${text}; i32.const 1; global.set ${flag}`);
      if (opcode.name === "data.drop") this.dropFlags.set(values[0], flag);
      this.drops.push({ flag, routine });
      return routine;
    });
  }
}
