// The versions of functions that one run needs, compiled at their first use.
import { emit, funcType } from "../../wasm/lowering/emit.js";
import { encode, type Writer } from "../../wasm/writer.js";
import type { DebugBuild } from "../code/build.js";
import { translate, type Version } from "../code/translate.js";
import type { Frame } from "./frame.js";
import type { LateFunction, Linker, WasmFunction } from "./linking.js";

/** How far a frame is to run. Equal keys promise equal plans. */
export interface Plan extends Pick<Version, "stopsAt" | "entersCalls" | "isUnguarded"> {
  readonly key: string;
}

/** Each is a module, and an engine holds only so many. */
const MOST_VERSIONS = 4000;

export class Versions {
  private readonly compiled = new Map<string, WasmFunction>();
  private breaks: ReadonlyMap<number, ReadonlySet<number>> = new Map();
  private readonly writers = new Set<number>();

  constructor(
    private readonly build: DebugBuild,
    private readonly linker: Linker,
  ) {}

  private cached(key: string, make: () => LateFunction[]): WasmFunction {
    let found = this.compiled.get(key);
    if (!found) {
      if (this.compiled.size === MOST_VERSIONS) this.compiled.clear();
      this.compiled.set(key, (found = this.linker.link(make())));
    }
    return found;
  }

  private routine(write: (out: Writer) => void): LateFunction {
    const body = encode((out) => {
      write(out.byte(0));
      emit(out, "end");
    });
    return { type: this.build.support.additions.type(funcType([])), body };
  }

  /** It gets the frame's values from the host, and puts the results, last first. */
  resumer({ layout, index }: Frame, plan: Plan): WasmFunction {
    const { support, module } = this.build;
    const { fid, type } = layout.code;
    return this.cached(`${fid} ${index} ${plan.key}`, () => {
      const traits = this.traitsOf(fid);
      const stopsAt = (at: number): boolean => traits.stopsAt(at) || plan.stopsAt?.(at) === true;
      const body = translate(support, layout, { ...plan, ...traits, stopsAt, resumesAt: index });
      const caller = this.routine((out) => {
        emit(out, "call", support.routines.measure);
        emit(out, "call", module.functions.length + 1);
        for (const result of type.results.toReversed()) support.transfer.put(out, result);
      });
      return [caller, { type: support.additions.type({ params: [], results: type.results }), body }];
    });
  }

  /** It puts the value of one of the program's globals, or gets a new one. */
  accessor(global: number, access: "get" | "set"): WasmFunction {
    const { transfer } = this.build.support;
    const { type } = this.build.module.globals[global];
    const write = (out: Writer): void => {
      if (access === "set") transfer.get(out, type);
      if (access === "set" && type.kind === "ref" && !type.nullable) emit(out, "ref.as_non_null");
      emit(out, `global.${access}`, global);
      if (access === "get") transfer.put(out, type);
    };
    return this.cached(`${access} ${global}`, () => [this.routine(write)]);
  }

  /** What all versions of a function have in common. */
  private traitsOf(fid: number): Required<Pick<Version, "stopsAt" | "asksAboutWrites">> {
    const breaks = this.breaks.get(fid);
    return { stopsAt: (index) => breaks?.has(index) === true, asksAboutWrites: this.writers.has(fid) };
  }

  /** After a change of traits. No frame is on the engine's stack to miss it. */
  private renew(fid: number): void {
    const { build, linker } = this;
    const { additions, globals } = build.support;
    for (const key of this.compiled.keys()) if (key.startsWith(`${fid} `)) this.compiled.delete(key);
    const isSpecial = this.breaks.has(fid) || this.writers.has(fid);
    const body = isSpecial && translate(build.support, build.layout(fid), this.traitsOf(fid));
    linker.table.set(
      additions.standInSlot(fid),
      body ? linker.link([{ type: build.module.functions[fid], body }]) : null,
    );
    const word = linker.item("global", globals.standIns[fid >> 5]) as WebAssembly.Global;
    word.value = isSpecial ? word.value | (1 << fid) : word.value & ~(1 << fid);
  }

  /** From now on, frames stop at these instructions, by function. */
  setBreaks(wanted: ReadonlyMap<number, ReadonlySet<number>>): void {
    const earlier = this.breaks;
    this.breaks = wanted;
    for (const fid of new Set([...earlier.keys(), ...wanted.keys()])) {
      const [old, indices] = [earlier.get(fid), wanted.get(fid)];
      if (!old || indices?.size !== old.size || [...old].some((index) => !indices.has(index)))
        this.renew(fid);
    }
  }

  /** From now on, the function's loops hand their frame over only for the writes that matter. */
  askAboutWrites(fid: number): void {
    if (this.writers.has(fid)) return;
    this.writers.add(fid);
    this.renew(fid);
  }
}
