// A module in Binaryen's IR.
import type { Feature } from "../../wasm/feature.js";
import { entryOf } from "../../state/grouping.js";
import { Assembler, type Ops } from "./assembler.js";
import {
  allocateText,
  api,
  binaryen,
  directly,
  free,
  quietly,
  type IrName,
  type IrType,
} from "./binaryen.js";
import { storableType, tupleType, valuesOf } from "./types.js";

export interface IrSignature {
  readonly params: readonly IrType[];
  readonly results: readonly IrType[];
}

// Bits of Binaryen's FeatureSet. These change nothing in the output unless an instruction uses them.
const ALWAYS = {
  atomics: 1,
  mutableGlobals: 2,
  saturation: 4,
  signs: 32,
  exceptions: 64,
  multivalue: 512,
  overlong: 2 ** 20,
};
const FEATURE_BITS: Readonly<Record<Feature, number>> = {
  simd: 8,
  "bulk-memory": 16 | (2 ** 19),
  "tail-call": 128,
  "reference-types": 256,
  exnref: 256,
  "legacy-exceptions": 0,
  gc: 1024 | 256,
  memory64: 2048,
  "relaxed-simd": 4096 | 8,
  "extended-const": 8192,
  "multi-memory": 32768,
  "custom-page-sizes": 2 ** 23,
};

export function readBinary(
  bytes: Uint8Array,
  features: Iterable<Feature>,
): InstanceType<typeof binaryen.Module> {
  const bits = [...Object.values(ALWAYS), ...[...features].map((feature) => FEATURE_BITS[feature])];
  const read = binaryen.readBinary as (
    bytes: Uint8Array,
    features: number,
  ) => InstanceType<typeof binaryen.Module>;
  const all = bits.reduce((some, each) => some | each);
  return quietly(() => directly(() => read(bytes, all)));
}

/** A function, with the locals that generated code borrows from it. */
export class IrFunction {
  private readonly spare = new Map<IrType, number[]>();
  private readonly borrowed: number[] = [];
  private readonly added = new Map<number, IrType>();

  constructor(
    readonly ptr: number,
    private readonly asm: Assembler,
  ) {}

  get name(): IrName {
    return api.FunctionGetName(this.ptr);
  }

  get params(): readonly IrType[] {
    return valuesOf(api.FunctionGetParams(this.ptr));
  }

  get results(): readonly IrType[] {
    return valuesOf(api.FunctionGetResults(this.ptr));
  }

  localType(local: number): IrType {
    const { params } = this;
    return params[local] ?? api.FunctionGetVar(this.ptr, local - params.length);
  }

  protected declareLocal(type: IrType): number {
    return api.FunctionAddVar(this.ptr, type);
  }

  /** A local that nothing else uses, and that starts as zero. */
  addLocal(type: IrType): number {
    const local = this.declareLocal(storableType(type));
    this.added.set(local, storableType(type));
    return local;
  }

  /** A local with any value in it, until it is released. */
  take(type: IrType): number {
    return this.spare.get(storableType(type))?.pop() ?? this.addLocal(type);
  }

  release(local: number): void {
    entryOf(this.spare, this.added.get(local)!, () => []).push(local);
  }

  /** A local until the end of the enclosing `scoped`. */
  borrow(type: IrType): number {
    this.borrowed.push(this.take(type));
    return this.borrowed.at(-1)!;
  }

  scoped<T>(action: () => T): T {
    const { length } = this.borrowed;
    const result = action();
    while (this.borrowed.length > length) this.release(this.borrowed.pop()!);
    return result;
  }

  /** Calls `callee` with this function's own arguments. */
  forward(callee: IrName): Ops {
    return [this.params.map((_, param) => this.asm.get(param)), this.asm.call(callee)];
  }

  define(body: Ops): IrName {
    api.FunctionSetBody(this.ptr, this.asm.sequence(body));
    return this.name;
  }
}

export class IrModule {
  readonly wrapped: InstanceType<typeof binaryen.Module>;
  readonly ptr: number;
  readonly hasGc: boolean;
  readonly asm: Assembler;
  /** What the name section is to call the added functions. */
  readonly labels = new Map<IrName, string>();
  private readonly names = new Map<string, IrName>();
  /** By index, the names of the functions as they were read. A stand-in may have taken one over. */
  readonly calledNames: readonly IrName[];
  private readonly read: number[];
  private readonly freshNames: IrName[] = [];

  constructor(bytes: Uint8Array, features: ReadonlySet<Feature>) {
    this.wrapped = readBinary(bytes, features);
    this.ptr = this.wrapped.ptr;
    this.hasGc = features.has("gc");
    this.asm = new Assembler(this);
    this.read = this.functionPointers();
    this.calledNames = this.read.map((ptr) => api.FunctionGetName(ptr));
  }

  dispose(): void {
    for (const name of [...this.names.values(), ...this.freshNames]) free(name);
    this.wrapped.dispose();
  }

  name(text: string): IrName {
    return entryOf(this.names, text, () => allocateText(text));
  }

  /** Binaryen never forgets a name, so every module uses the same ones. */
  private freshName(): IrName {
    const name = allocateText(`whamm$${this.freshNames.length}`);
    this.freshNames.push(name);
    return name;
  }

  private functionPointers(): number[] {
    return Array.from({ length: api.GetNumFunctions(this.ptr) }, (_, at) =>
      api.GetFunctionByIndex(this.ptr, at),
    );
  }

  /** By its index in the bytes that were read. */
  function(index: number): IrFunction {
    return new IrFunction(this.read[index], this.asm);
  }

  /** Makes `index` stand for another function, after the one that was read has been removed. */
  rebind(index: number, name: IrName): void {
    this.read[index] = api.GetFunction(this.ptr, name);
  }

  global(index: number): { name: IrName; type: IrType } {
    const global = api.GetGlobalByIndex(this.ptr, index);
    return { name: api.GlobalGetName(global), type: api.GlobalGetType(global) };
  }

  addGlobal(type: IrType, initial = this.asm.zero(type)): IrName {
    return api.GlobalGetName(api.AddGlobal(this.ptr, this.freshName(), type, true, initial));
  }

  private labelled(ptr: number, label: string): IrFunction {
    const added = new IrFunction(ptr, this.asm);
    this.labels.set(added.name, label);
    return added;
  }

  get functionCount(): number {
    return api.GetNumFunctions(this.ptr);
  }

  addFunction(label: string, { params = [], results = [] }: Partial<IrSignature> = {}): IrFunction {
    const [from, to] = [tupleType(params), tupleType(results)];
    return this.labelled(api.AddFunction(this.ptr, this.freshName(), from, to, 0, 0, this.asm.trap), label);
  }

  /** With the very type of another, which a signature alone does not give where types have parents. */
  addFunctionLike(label: string, model: IrFunction): IrFunction {
    const type = api.FunctionGetType(model.ptr);
    return this.labelled(
      api.AddFunctionWithHeapType(this.ptr, this.freshName(), type, 0, 0, this.asm.trap),
      label,
    );
  }

  importFunction(
    module: string,
    field: string,
    { params, results }: IrSignature,
    name = this.freshName(),
  ): IrName {
    api.AddFunctionImport(
      this.ptr,
      name,
      this.name(module),
      this.name(field),
      tupleType(params),
      tupleType(results),
    );
    return api.FunctionGetName(api.GetFunction(this.ptr, name));
  }

  importMemory(module: string, field: string): IrName {
    const name = this.freshName();
    api.AddMemoryImport(this.ptr, name, this.name(module), this.name(field), false);
    return name;
  }

  removeFunction(name: IrName): void {
    api.RemoveFunction(this.ptr, name);
  }

  setStart(name: IrName): void {
    api.SetStart(this.ptr, api.GetFunction(this.ptr, name));
  }

  /** The functions as the output will number them. */
  functionOrder(): IrName[] {
    const all = this.functionPointers();
    const isImport = (ptr: number): boolean => api.FunctionGetBody(ptr) === 0;
    return [...all.filter(isImport), ...all.filter((ptr) => !isImport(ptr))].map((ptr) =>
      api.FunctionGetName(ptr),
    );
  }

  write(withNames: boolean): Uint8Array {
    const before = binaryen.getDebugInfo();
    binaryen.setDebugInfo(withNames);
    try {
      return quietly(() => directly(() => this.wrapped.emitBinary()));
    } finally {
      binaryen.setDebugInfo(before);
    }
  }
}
