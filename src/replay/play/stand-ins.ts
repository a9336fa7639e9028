// What stands in for the things of the recorded host: its imports, its functions and its objects.
import { entryOf } from "../../state/grouping.js";
import type { AnyFunction } from "../../wasm/host-functions.js";
import { MalformedError } from "../../wasm/reader.js";
import type { FuncType } from "../../wasm/types.js";
import { FIRST_EXPORT, VALUE } from "../events.js";
import { hostTypeName, indexFor, JS_TAG, type Item, type ModuleInterface, type Size } from "../interface.js";
import { NO_TYPE, TypedFunctions } from "../typed-functions.js";
import type { RecordedEvent, RecordedValue, Reference } from "./event-reader.js";

/** A function of the host. Imports are numbered first. */
export interface Callee {
  readonly id: number;
  readonly name: string;
  readonly type: FuncType;
}

export type OnCall = (callee: Callee, args: unknown[]) => unknown;

/** For every string, boolean and the like, since a module cannot tell those apart. */
const PRIMITIVE = "a value of the host";

export function malformed(problem: string): never {
  throw new MalformedError(problem);
}

function limitsOf(size: Size, initial: unknown): WebAssembly.MemoryDescriptor {
  return {
    initial: indexFor(size, Number(initial)),
    maximum: size.maximum === undefined ? undefined : indexFor(size, size.maximum),
    ...(size.wide && { address: "i64" }),
  };
}

export class StandIns {
  /** The references that the module has given the host. Restoring an earlier cursor only lowers their count. */
  readonly own: unknown[] = [];
  ownCount: number;
  private readonly opaque = new Map<number, object>();
  private readonly hostFunctions = new Map<number, AnyFunction>();
  private readonly typed: TypedFunctions;
  private onCall!: OnCall;

  constructor(private readonly shape: ModuleInterface) {
    this.typed = new TypedFunctions(shape);
    this.ownCount = FIRST_EXPORT + shape.exports.length;
  }

  nameOfCallee(id: number): string {
    const item = this.shape.imports.find(({ kind, index }) => kind === "function" && index === id);
    return item ? `${item.module}.${item.name}` : `function ${id} of the host`;
  }

  private callable(id: number, typeIndex: number): AnyFunction {
    const type = typeIndex === NO_TYPE ? { params: [], results: [] } : this.shape.types[typeIndex];
    const callee = { id, name: this.nameOfCallee(id), type: type ?? malformed("a function has no type") };
    return (...args) => this.onCall(callee, args);
  }

  private importFor({ kind, index, type }: Item, take: () => unknown): unknown {
    const { memories, tables, globals, types } = this.shape;
    switch (kind) {
      case "function":
        return this.callable(index, type!);
      case "memory":
        return new WebAssembly.Memory(limitsOf(memories[index], take()));
      case "table": {
        const element = hostTypeName(tables[index].type) as WebAssembly.TableKind;
        return new WebAssembly.Table({ ...limitsOf(tables[index], take()), element }, take());
      }
      case "global": {
        const value = hostTypeName(globals[index].type) as WebAssembly.ValueType;
        return new WebAssembly.Global({ value, mutable: globals[index].mutable }, take() as never);
      }
      case "tag": {
        const parameters = types[type!]!.params.map(hostTypeName) as WebAssembly.ValueType[];
        return take() ? JS_TAG : new WebAssembly.Tag({ parameters });
      }
    }
  }

  /** A value for each import, from those of the event `link`. */
  makeImports(linked: readonly RecordedValue[], onCall: OnCall): Map<Item, unknown> {
    this.onCall = onCall;
    let taken = 0;
    const take = (): unknown =>
      taken < linked.length ? this.valueOf(linked[taken++]) : malformed("an import is missing");
    return new Map(this.shape.imports.map((item) => [item, this.importFor(item, take)]));
  }

  addOwn(value: unknown): void {
    this.own[this.ownCount++] = value;
  }

  ownValue(id: number): unknown {
    return id < this.ownCount ? this.own[id] : malformed("a reference is used before it is made");
  }

  /** What the module gets for a recorded value. `make` gives an object of the host's that is new. */
  valueOf(value: RecordedValue, make: () => object = Object): unknown {
    if (value === null || typeof value !== "object") return value;
    const { kind, id, type } = value;
    if (kind === VALUE.own) return this.ownValue(id);
    if (kind === VALUE.opaque) return id === 0 ? PRIMITIVE : entryOf(this.opaque, id, make);
    return entryOf(this.hostFunctions, id, () => this.typed.make(type!, this.callable(id, type!)));
  }

  valuesOf({ values, hasReferences }: RecordedEvent): readonly unknown[] {
    return hasReferences ? values.map((value) => this.valueOf(value)) : values;
  }

  matchAll(recorded: readonly RecordedValue[], values: readonly unknown[]): boolean {
    if (recorded.length !== values.length) return false;
    for (let at = 0; at < values.length; at++) if (!this.matches(recorded[at], values[at])) return false;
    return true;
  }

  /** Whether a value that the module gives the host is the recorded one. A reference is numbered when it is first given. */
  private matches(recorded: RecordedValue, value: unknown): boolean {
    if (recorded === null || typeof recorded !== "object") return Object.is(recorded, value);
    if (isNew(recorded, this.ownCount)) this.addOwn(value);
    const expected = this.valueOf(recorded);
    // Probes may give a function one wrapper as an export and another in a table.
    return expected === value || (typeof expected === "function" && typeof value === "function");
  }
}

const isNew = ({ kind, id }: Reference, ownCount: number): boolean => kind === VALUE.own && id === ownCount;
