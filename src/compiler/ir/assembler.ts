// Builds IR one instruction at a time. Binaryen writes nothing for a `pop` or for a block without a name, so a
// node whose children are pops takes its operands from the stack, and one such node serves the whole module.
import { entryOf } from "../../state/grouping.js";
import type { NumberKind } from "../../wasm/types.js";
import { api, wordArray, type binaryen, type IrName, type IrType, type Node } from "./binaryen.js";
import { leastBytesOf } from "./code-size.js";
import { isHole, type Template } from "./template.js";
import { IR_TYPE, isNonNull, isReferenceType, NONE, storableType, typeName } from "./types.js";

/** Instructions in the order of execution. */
export type Ops = Node | readonly Ops[];

export interface Memory {
  readonly name: IrName;
  readonly wide: boolean;
}

export type LocalUse = "get" | "set" | "tee";

export interface Draft {
  readonly template: Pick<Template<unknown>, "branch" | "leastBytesOf">;
  local(use: LocalUse, local: number): Node;
}

/** What the assembler needs of the module that it builds for. */
interface Home {
  readonly wrapped: InstanceType<typeof binaryen.Module>;
  readonly ptr: number;
  readonly hasGc: boolean;
  name(text: string): IrName;
}

function flatten(ops: Ops, into: Node[]): Node[] {
  if (typeof ops === "number") into.push(ops);
  else {
    for (let at = 0; at < ops.length; at++) {
      const each = ops[at];
      if (typeof each === "number") into.push(each);
      else if (each.length > 0) flatten(each, into);
    }
  }
  return into;
}

const { isSafeInteger: isExact } = Number;
/** For so many constants near zero an array finds the node, which is quicker than a map. */
const SMALL = 2 ** 16;
const LITERAL_WORDS = Array<number>(8).fill(0);

export class Assembler {
  readonly pop: Node;
  readonly drop: Node;
  readonly select: Node;
  readonly trap: Node;
  readonly return: Node;
  readonly nothing: Node;
  /** All that has been put into blocks so far takes at least this many bytes. */
  leastBytes = 0;
  /** While a template is being made. Its own locals have negative numbers. */
  draft?: Draft;
  private readonly ptr: number;
  private readonly operators = new Map<string, Node>();
  private readonly calls = new Map<IrName, Node>();
  private readonly small = { i32: Array<Node>(SMALL), i64: Array<Node>(SMALL) };
  private readonly large = { i32: new Map<number, Node>(), i64: new Map<bigint, Node>() };
  private readonly byNumber: Record<LocalUse, Node[]> = { get: [], set: [], tee: [] };

  constructor(private readonly module: Home) {
    const ptr = (this.ptr = module.ptr);
    const pop = (this.pop = api.Pop(ptr, IR_TYPE.i32));
    this.drop = api.Drop(ptr, pop);
    this.select = api.Select(ptr, pop, pop, pop);
    this.trap = this.typed(api.Unreachable(ptr), NONE);
    this.return = this.typed(api.Return(ptr, 0), NONE);
    this.nothing = this.sequence([]);
  }

  /** Binaryen leaves out what follows a node whose type is `unreachable`, so ours never have that type. */
  private typed(node: Node, type: IrType): Node {
    api.ExpressionSetType(node, type);
    return node;
  }

  /** For nodes whose encoding depends on the types of their operands. */
  popOf(type: IrType): Node {
    return api.Pop(this.ptr, type);
  }

  /** `make` runs at once, unless a template is being made and a child depends on its place. */
  private compose(children: Node[], make: (children: readonly Node[]) => Node, isList: boolean): Node {
    return this.draft && children.some(isHole)
      ? this.draft.template.branch(children, make, isList)
      : make(children);
  }

  leastBytesOf(nodes: readonly Node[]): number {
    let bytes = 0;
    for (const node of nodes)
      bytes += isHole(node) ? this.draft!.template.leastBytesOf(node) : leastBytesOf(node);
    return bytes;
  }

  private list(name: IrName, ops: Ops, type: IrType, owner = this.ptr): Node {
    const nodes = flatten(ops, []);
    this.leastBytes += this.leastBytesOf(nodes);
    return this.compose(nodes, (all) => api.Block(owner, name, wordArray(all), all.length, type), true);
  }

  /** The instructions as one node, which lives as long as the module `owner`. */
  sequence(ops: Ops, type = NONE, owner?: number): Node {
    return this.list(0, ops, type, owner);
  }

  block(label: string, ops: Ops, type = NONE): Node {
    return this.list(this.module.name(label), ops, type);
  }

  loop(label: string, ops: Ops): Node {
    const name = this.module.name(label);
    return this.compose([this.sequence(ops)], ([body]) => api.Loop(this.ptr, name, body), false);
  }

  if(then: Ops, otherwise?: Ops, type = NONE): Node {
    const arms = [this.sequence(then), otherwise === undefined ? 0 : this.sequence(otherwise)];
    return this.compose(
      arms,
      (both) => this.typed(api.If(this.ptr, this.pop, both[0], both[1]), type),
      false,
    );
  }

  /** Takes a condition, and runs `ops` if that is zero. */
  unless(ops: Ops): Ops {
    return [this.op("i32.eqz"), this.if(ops)];
  }

  while(condition: Ops, body: Ops): Node {
    return this.loop("while", [condition, this.if([body, this.br("while")])]);
  }

  br(label: string): Node {
    return this.typed(api.Break(this.ptr, this.module.name(label), 0, 0), NONE);
  }

  brIf(label: string): Node {
    return this.typed(api.Break(this.ptr, this.module.name(label), this.pop, 0), NONE);
  }

  /** An operator by its path in binaryen.js: `i32.add`, `f64.convert_u.i32`. */
  op(path: string): Node {
    let node = this.operators.get(path);
    if (node === undefined) {
      const make = path.split(".").reduce((owner, key) => owner[key as never], this.module.wrapped as object);
      this.operators.set(path, (node = (make as (...operands: Node[]) => Node)(this.pop, this.pop)));
    }
    return node;
  }

  private literal(kind: "Int32" | "Int64" | "Float32" | "Float64", value: number | bigint): Node {
    const literal = wordArray(LITERAL_WORDS);
    api[`Literal${kind}`](literal, value);
    return api.Const(this.ptr, literal);
  }

  i32(value: number): Node {
    if (value >= 0 && value < SMALL) return (this.small.i32[value] ??= this.literal("Int32", value));
    return entryOf(this.large.i32, value | 0, () => this.literal("Int32", value | 0));
  }

  i64(value: bigint): Node {
    const slot = Number(value) + SMALL / 2;
    if (slot >= 0 && slot < SMALL) return (this.small.i64[slot] ??= this.literal("Int64", value));
    const bits = BigInt.asIntN(64, value);
    return entryOf(this.large.i64, bits, () => this.literal("Int64", bits));
  }

  number(kind: NumberKind, value: number | bigint): Node {
    if (kind === "i32")
      return this.i32(Number(isExact(Number(value)) ? value : BigInt.asIntN(32, BigInt(value))));
    if (kind === "i64") return this.i64(BigInt(value));
    return this.literal(kind === "f32" ? "Float32" : "Float64", Number(value));
  }

  /** Zero or null. */
  zero(type: IrType): Node {
    if (isReferenceType(type)) return api.RefNull(this.ptr, storableType(type));
    const name = typeName(type);
    return name === "v128"
      ? this.module.wrapped.v128.const(Array(16).fill(0))
      : this.number(name as NumberKind, 0);
  }

  get(local: number): Node {
    if (local < 0) return this.draft!.local("get", local);
    return (this.byNumber.get[local] ??= api.LocalGet(this.ptr, local, IR_TYPE.i32));
  }

  set(local: number): Node {
    if (local < 0) return this.draft!.local("set", local);
    return (this.byNumber.set[local] ??= api.LocalSet(this.ptr, local, this.pop));
  }

  tee(local: number): Node {
    if (local < 0) return this.draft!.local("tee", local);
    return (this.byNumber.tee[local] ??= api.LocalTee(this.ptr, local, this.pop, IR_TYPE.i32));
  }

  globalGet(name: IrName): Node {
    return api.GlobalGet(this.ptr, name, IR_TYPE.i32);
  }

  globalSet(name: IrName): Node {
    return api.GlobalSet(this.ptr, name, this.pop);
  }

  call(name: IrName): Node {
    if (!this.calls.has(name)) this.calls.set(name, api.Call(this.ptr, name, 0, 0, NONE));
    return this.calls.get(name)!;
  }

  isCalled(name: IrName): boolean {
    return this.calls.has(name);
  }

  /** `bytes` below the width of the type extend by `signed`. */
  load(
    memory: Memory,
    kind: NumberKind,
    offset = 0,
    bytes = Number(kind.slice(1)) / 8,
    signed = false,
  ): Node {
    return api.Load(this.ptr, bytes, signed, offset, 0, IR_TYPE[kind], this.pop, memory.name);
  }

  store(memory: Memory, kind: NumberKind, offset = 0, bytes = Number(kind.slice(1)) / 8): Node {
    return api.Store(this.ptr, bytes, offset, 0, this.pop, this.pop, IR_TYPE[kind], memory.name);
  }

  /** Each operand gives an `i32`, whatever the widths of the memories, unless the source is as wide as its memory. */
  copy(to: Memory, target: Ops, from: Memory, source: Ops, length: Ops, widensSource = true): Ops {
    const widen = (isWide: boolean): Ops => (isWide ? this.op("i64.extend_u") : []);
    const operands = [
      target,
      widen(to.wide),
      source,
      widen(from.wide && widensSource),
      length,
      widen(to.wide && from.wide),
    ];
    return [operands, api.MemoryCopy(this.ptr, this.pop, this.pop, this.pop, to.name, from.name)];
  }

  fill(memory: Memory): Node {
    return api.MemoryFill(this.ptr, this.pop, this.pop, this.pop, memory.name);
  }

  init(memory: Memory, segment: number): Node {
    const name = api.DataSegmentGetName(api.GetDataSegmentByIndex(this.ptr, segment));
    return api.MemoryInit(this.ptr, name, this.pop, this.pop, this.pop, memory.name);
  }

  /** Gives the pages as an `i64`. */
  memorySize(memory: Memory): Ops {
    return [api.MemorySize(this.ptr, memory.name, memory.wide), memory.wide ? [] : this.op("i64.extend_u")];
  }

  growByOne(memory: Memory): Ops {
    const pages = memory.wide ? this.i64(1n) : this.i32(1);
    return [api.MemoryGrow(this.ptr, pages, memory.name, memory.wide), this.drop];
  }

  tableGet(table: number): Node {
    return api.TableGet(
      this.ptr,
      api.TableGetName(api.GetTableByIndex(this.ptr, table)),
      this.pop,
      IR_TYPE.funcref,
    );
  }

  extractLane(lane: number): Node {
    return this.module.wrapped.i64x2.extract_lane(this.pop, lane);
  }

  replaceLane(lane: number): Node {
    return this.module.wrapped.i64x2.replace_lane(this.pop, lane, this.pop);
  }

  isNull(): Node {
    return api.RefIsNull(this.ptr, this.pop);
  }

  /** From the type that stored the value back to its own. Without GC, Binaryen writes all references as nullable. */
  unstore(type: IrType): Ops {
    if (!isNonNull(type) || !this.module.hasGc) return [];
    return api.RefAs(this.ptr, api.RefAsNonNull(), this.popOf(storableType(type)));
  }

  /** From the top of the type's hierarchy down to the type. */
  narrow(type: IrType): Ops {
    const top = IR_TYPE[typeName(type)];
    if (!this.module.hasGc || storableType(type) === top) return this.unstore(type);
    return api.RefCast(this.ptr, this.popOf(top), type);
  }
}
