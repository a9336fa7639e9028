// Tables, references and `promising` take only functions of Wasm. A small module makes one of a function of JavaScript.
// This file ships to pages, so it leaves out the editor.
import { HEADER, SECTION } from "./sections.js";
import { encode, type Writer } from "./writer.js";

/** As they are before any hook replaces them. */
const { Module, Instance } = WebAssembly;

export type AnyFunction = (...args: unknown[]) => unknown;

export const TYPE_CODE = { i32: 0x7f, i64: 0x7e, f64: 0x7c, externref: 0x6f } as const;

const [FUNCTION_TYPE, LOCAL_GET, CALL, END] = [0x60, 0x20, 0x10, 0x0b];

/** It imports one function. It exports that, or with `arity` a function of its own that calls it. */
function relayModule(typeSection: Uint8Array, type: number, arity?: number): WebAssembly.Module {
  const forward = (body: Writer): void => {
    body.byte(0);
    for (let param = 0; param < arity!; param++) body.byte(LOCAL_GET).unsigned(param);
    body.bytes([CALL, 0, END]);
  };
  const bytes = encode((out) => {
    const section = (id: number, writeEntry: (entry: Writer) => unknown): unknown =>
      out.byte(id).sized(encode((payload) => writeEntry(payload.byte(1))));
    const forwards = arity !== undefined;
    out.bytes(HEADER).byte(SECTION.type).sized(typeSection);
    section(SECTION.import, (entry) => entry.name("").name("").byte(0).unsigned(type));
    if (forwards) section(SECTION.function, (entry) => entry.unsigned(type));
    section(SECTION.export, (entry) => entry.name("").byte(0).byte(Number(forwards)));
    if (forwards) section(SECTION.code, (entry) => entry.sized(encode(forward)));
  });
  return new Module(bytes as Uint8Array<ArrayBuffer>);
}

const relayed = (module: WebAssembly.Module, callee: object): AnyFunction =>
  new Instance(module, { "": { "": callee as never } }).exports[""] as AnyFunction;

/** Makes functions of a module's own types. */
export class HostFunctions {
  private readonly relays: WebAssembly.Module[] = [];

  constructor(private readonly typeSection: Uint8Array) {}

  /** `type` is an index into the type section. */
  make(type: number, body: AnyFunction): AnyFunction {
    return relayed((this.relays[type] ??= relayModule(this.typeSection, type)), body);
  }
}

const bySignature: Record<string, WebAssembly.Module> = {};

/** Makes one whose parameters and results have these `TYPE_CODE`s. */
export function relay(callee: object, params: readonly number[] = [], ...results: number[]): AnyFunction {
  const writeType = (out: Writer): Writer =>
    out.byte(1).byte(FUNCTION_TYPE).sized(Uint8Array.from(params)).sized(Uint8Array.from(results));
  return relayed(
    (bySignature[`${params};${results}`] ??= relayModule(encode(writeType), 0, params.length)),
    callee,
  );
}
