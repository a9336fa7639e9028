// The versions of functions that one run needs, compiled at their first use.
import { groupBy } from "../../state/grouping.js";
import { memoised } from "../../symbols/memoised.js";
import type { Spot } from "../../symbols/program/index.js";
import { bodyOf, emit, funcType } from "../../wasm/emit.js";
import type { AnyFunction } from "../../wasm/host-functions.js";
import type { Writer } from "../../wasm/writer.js";
import type { DebugBuild } from "../code/build.js";
import { translate, type Version } from "../code/translate.js";
import type { Frame } from "./frame.js";
import type { LateFunction, LateModule, Linker } from "./linking.js";

/** How far a frame is to run. Equal keys promise equal plans. */
export interface Plan extends Pick<Version, "stopsAt" | "entersCalls" | "isUnguarded"> {
  readonly key: string;
}

/** Each is a module, and an engine holds only so many. */
const MOST_VERSIONS = 4000;

/** They outlast instances, so a new run or a step back compiles nothing twice. */
const modulesOf = memoised<DebugBuild, Map<string, LateModule>>(() => new Map(), new WeakMap());

function remembered<T>(known: Map<string, T>, key: string, make: () => T): T {
  let found = known.get(key);
  if (!found) {
    if (known.size === MOST_VERSIONS) known.clear();
    known.set(key, (found = make()));
  }
  return found;
}

export class Versions {
  private readonly linked = new Map<string, AnyFunction>();
  private breaks: ReadonlyMap<number, readonly Spot[]> = new Map();
  private readonly writers = new Set<number>();
  /** Equal ones promise equal traits. */
  private readonly traitKeys = new Map<number, string>();

  constructor(
    private readonly build: DebugBuild,
    private readonly linker: Linker,
  ) {}

  private cached(key: string, make: () => LateFunction[]): AnyFunction {
    const { linked, linker, build } = this;
    return remembered(linked, key, () =>
      linker.link(remembered(modulesOf(build), key, () => linker.compile(make()))),
    );
  }

  private routine(write: (out: Writer) => void): LateFunction {
    return { type: this.build.support.additions.type(funcType([])), body: bodyOf(write) };
  }

  /** It gets the frame's values from the host, and puts the results, last first. */
  resumer({ layout, index }: Frame, plan: Plan): AnyFunction {
    const { support, module } = this.build;
    const { fid, type } = layout.code;
    return this.cached(`${fid} ${this.traitKeys.get(fid) ?? ""} ${index} ${plan.key}`, () => {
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

  /** A function without parameters or locals. One `key` gives one function. */
  errand(key: string, write: (out: Writer) => void): AnyFunction {
    return this.cached(`errand ${key}`, () => [this.routine(write)]);
  }

  private breaksIn(fid: number): Set<number> {
    return new Set(this.breaks.get(fid)?.map(({ index }) => index));
  }

  /** What all versions of a function have in common. */
  private traitsOf(fid: number): Required<Pick<Version, "stopsAt" | "asksAboutWrites">> {
    const breaks = this.breaksIn(fid);
    return { stopsAt: (index) => breaks.has(index), asksAboutWrites: this.writers.has(fid) };
  }

  /** If its traits have changed. No frame is on the engine's stack to miss it. */
  private renew(fid: number): void {
    const { build, linker } = this;
    const { additions, globals } = build.support;
    const key = `${[...this.breaksIn(fid)].sort()}${this.writers.has(fid) ? "w" : ""}`;
    if (key === (this.traitKeys.get(fid) ?? "")) return;
    this.traitKeys.set(fid, key);
    const make = (): LateFunction[] => [
      {
        type: build.module.functions[fid],
        body: translate(build.support, build.layout(fid), this.traitsOf(fid)),
      },
    ];
    linker.table.set(additions.standInSlot(fid), key ? this.cached(`${fid} ${key}`, make) : null);
    const word = linker.item("global", globals.standIns[fid >> 5]) as WebAssembly.Global;
    word.value = key ? word.value | (1 << fid) : word.value & ~(1 << fid);
  }

  /** From now on, frames stop at these instructions. */
  setBreaks(spots: readonly Spot[]): void {
    const earlier = this.breaks;
    this.breaks = groupBy(spots, ({ fid }) => fid);
    for (const fid of new Set([...earlier.keys(), ...this.breaks.keys()])) this.renew(fid);
  }

  /** From now on, the function's loops hand their frame over only for the writes that matter. */
  askAboutWrites(fid: number): void {
    if (this.writers.has(fid)) return;
    this.writers.add(fid);
    this.renew(fid);
  }
}
