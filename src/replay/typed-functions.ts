// Tables and references take only functions of Wasm. A module that exports its one import makes them from JavaScript's.
import { Sections } from "../wasm/sections.js";
import { VAL, writeFuncType } from "../wasm/types.js";
import type { ModuleInterface } from "./interface.js";

/** As they are before any hook replaces them. */
const { Module, Instance } = WebAssembly;

export type AnyFunction = (...args: unknown[]) => unknown;

/** In place of the index of a type that the module does not have. */
export const NO_TYPE = -1;

export class TypedFunctions {
  private readonly relays = new Map<number, WebAssembly.Module>();

  constructor(private readonly shape: Pick<ModuleInterface, "typeSection" | "types">) {}

  private relay(type: number): WebAssembly.Module {
    if (!this.relays.has(type)) {
      const { typeSection, types } = this.shape;
      const sections = new Sections();
      if (type !== NO_TYPE) sections.set("type", Uint8Array.from(typeSection));
      else {
        const most = types.reduce((count, each) => Math.max(count, each?.params.length ?? 0), 0);
        sections.append("type", (out) =>
          writeFuncType(out, { params: Array(most + 1).fill(VAL.i32), results: [] }),
        );
      }
      sections.append("import", (out) => out.name("").name("").byte(0).unsigned(Math.max(0, type)));
      sections.append("export", (out) => out.name("").byte(0).unsigned(0));
      this.relays.set(type, new Module(sections.toBytes()));
    }
    return this.relays.get(type)!;
  }

  make(type: number, body: AnyFunction): AnyFunction {
    return new Instance(this.relay(type), { "": { "": body } }).exports[""] as AnyFunction;
  }

  private fits(type: number, fn: AnyFunction): boolean {
    if (this.shape.types[type]?.params.length !== fn.length) return false;
    try {
      this.make(type, fn);
      return true;
    } catch {
      return false;
    }
  }

  /** The type of a function of Wasm, which only linking tells. Subtypes come after their parents. */
  typeOf(fn: AnyFunction, guess = NO_TYPE): number {
    return this.fits(guess, fn) ? guess : this.shape.types.findLastIndex((_, type) => this.fits(type, fn));
  }
}
