// Tables and references take only functions of Wasm. A module that exports its one import makes them from JavaScript's.
import { Sections } from "./sections.js";
import { writeFuncType, type FuncType } from "./types.js";
import { encode } from "./writer.js";

/** As they are before any hook replaces them. */
const { Module, Instance } = WebAssembly;

export type AnyFunction = (...args: unknown[]) => unknown;

/** A module with nothing but this payload as its type section. */
export function withTypes(typeSection: Uint8Array): Sections {
  const sections = new Sections();
  sections.set("type", typeSection);
  return sections;
}

export class HostFunctions {
  private readonly relays = new Map<number, WebAssembly.Module>();

  constructor(private readonly typeSection: Uint8Array) {}

  /** `type` is an index into the type section. */
  make(type: number, body: AnyFunction): AnyFunction {
    if (!this.relays.has(type)) {
      const sections = withTypes(this.typeSection);
      sections.append("import", (out) => out.name("").name("").byte(0).unsigned(type));
      sections.append("export", (out) => out.name("").byte(0).unsigned(0));
      this.relays.set(type, new Module(sections.toBytes()));
    }
    return new Instance(this.relays.get(type)!, { "": { "": body } }).exports[""] as AnyFunction;
  }
}

/** Gives what makes functions of one type, which names no other. */
export function hostFunctionsOf(type: FuncType): (body: AnyFunction) => AnyFunction {
  const functions = new HostFunctions(encode((out) => writeFuncType(out.byte(1), type)));
  return (body) => functions.make(0, body);
}
