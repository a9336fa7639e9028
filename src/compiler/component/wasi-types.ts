// The few functions of WASI 0.2 that probes and reports need, and their declarations.
import { bytesOf, funcParts, labelledParts, listParts, valueParts } from "../../wasm/component/builder.js";
import { SORTS, type Declarations, type Definition, type Part } from "../../wasm/component/definitions.js";
import { ALIAS_TARGET, DECLARATION, TYPE_FORM } from "../../wasm/component/type-reader.js";

const NO_DECLARATIONS: Declarations = { count: 0, parts: [], typeCount: 0, exports: new Map() };
const [EQUAL, RESOURCE] = [0, 1];
const [ABSENT, PRESENT] = [0, 1];

/** Each with its interface. Those without a definition are resources. */
export const TYPES = {
  error: { home: "io/error" },
  "output-stream": { home: "io/streams" },
  "stream-error": {
    home: "io/streams",
    define: (types: Declarer): Part[] => [
      ...bytesOf((out) => out.bytes([TYPE_FORM.variant, 2]).name("last-operation-failed").byte(PRESENT)),
      ...valueParts(types.handle("own", "error")),
      ...bytesOf((out) => out.byte(ABSENT).name("closed").bytes([ABSENT, ABSENT])),
    ],
  },
  datetime: {
    home: "clocks/wall-clock",
    define: (): Part[] => labelledParts(TYPE_FORM.record, { seconds: "u64", nanoseconds: "u32" }),
  },
};

export type TypeName = "error" | "output-stream" | "stream-error" | "datetime";

interface WasiFunction {
  readonly home: string;
  readonly name: string;
  readonly type: (types: Declarer) => Part[];
}

const givesStream = (types: Declarer): Part[] => funcParts({}, types.handle("own", "output-stream"));
const givesNumber = (): Part[] => funcParts({}, "u64");

/** By the names under which our own code imports them. */
export const FUNCTIONS = {
  write: {
    home: "io/streams",
    name: "[method]output-stream.blocking-write-and-flush",
    type: (types) =>
      funcParts(
        { self: types.handle("borrow", "output-stream"), contents: types.define(listParts("u8")) },
        types.define([
          Uint8Array.of(TYPE_FORM.result, ABSENT, PRESENT),
          ...valueParts(types.named("stream-error")),
        ]),
      ),
  },
  stdout: { home: "cli/stdout", name: "get-stdout", type: givesStream },
  stderr: { home: "cli/stderr", name: "get-stderr", type: givesStream },
  exit: {
    home: "cli/exit",
    name: "exit",
    type: (types) => funcParts({ status: types.define([Uint8Array.of(TYPE_FORM.result, ABSENT, ABSENT)]) }),
  },
  monotonic: { home: "clocks/monotonic-clock", name: "now", type: givesNumber },
  wall: { home: "clocks/wall-clock", name: "now", type: (types) => funcParts({}, types.named("datetime")) },
  random: { home: "random/random", name: "get-random-u64", type: givesNumber },
} satisfies Record<string, WasiFunction>;

export type FunctionName = keyof typeof FUNCTIONS;

/** Adds to the declarations of an instance's type. */
export class Declarer implements Declarations {
  count: number;
  typeCount: number;
  readonly parts: Part[];
  readonly exports: Map<string, number | undefined>;

  /** `borrowed` gives a type of the component, if this interface is to use that one. */
  constructor(
    private readonly borrowed: (name: TypeName) => Definition | undefined,
    { count, typeCount, parts, exports }: Declarations = NO_DECLARATIONS,
  ) {
    [this.count, this.typeCount, this.parts, this.exports] = [count, typeCount, [...parts], new Map(exports)];
  }

  private declare(code: number, parts: readonly Part[]): void {
    this.count++;
    this.parts.push(Uint8Array.of(code), ...parts);
  }

  private export(name: string, sort: number, ...bound: number[]): void {
    this.declare(
      DECLARATION.export,
      bytesOf((out) => bound.reduce((rest, each) => rest.unsigned(each), out.byte(0).name(name).byte(sort))),
    );
    this.exports.set(name, sort === SORTS.type ? this.typeCount++ : undefined);
  }

  define(parts: readonly Part[]): number {
    this.declare(DECLARATION.type, parts);
    return this.typeCount++;
  }

  private outer(index: Definition): number {
    this.declare(DECLARATION.alias, [Uint8Array.of(SORTS.type, ALIAS_TARGET.outer, 1), { index }]);
    return this.typeCount++;
  }

  named(name: TypeName): number {
    if (!this.exports.has(name)) {
      const [other, type] = [this.borrowed(name), TYPES[name]];
      if (other) this.export(name, SORTS.type, EQUAL, this.outer(other));
      else if ("define" in type) this.export(name, SORTS.type, EQUAL, this.define(type.define(this)));
      else this.export(name, SORTS.type, RESOURCE);
    }
    return this.exports.get(name)!;
  }

  handle(form: "own" | "borrow", name: TypeName): number {
    const resource = this.named(name);
    return this.define(bytesOf((out) => out.byte(TYPE_FORM[form]).unsigned(resource)));
  }

  func(name: string, { type }: WasiFunction): void {
    if (!this.exports.has(name)) this.export(name, SORTS.func, this.define(type(this)));
  }
}
