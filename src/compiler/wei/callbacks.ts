// The functions that the engine calls. Each takes just the values that its code reads.
import { Emitter } from "../codegen/emitter.js";
import { emptyMap } from "../codegen/state-image.js";
import { irTypeOf } from "../codegen/scalars.js";
import type { Address, Environment, EmitScope } from "../codegen/environment.js";
import { isMap, leavesOf } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import type { IrType } from "../ir/binaryen.js";
import type { IrFunction } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import { MAP_SIZE } from "../../state/abi.js";
import { layoutOf } from "../../state/layout.js";
import type { Cell, Expr, State, Statement, Variable } from "../script/tree.js";
import { nodesOf, type Tree } from "../script/visit.js";
import { FID, FNAME, PC, requestOf } from "./values.js";

export interface Callback {
  readonly fn: IrFunction;
  /** What the engine is to pass, in the words of the interface. */
  readonly requests: readonly string[];
}

const { i32 } = IR_TYPE;
const stateRequest = ({ space, index }: State): string => `${space}${index}`;

/** Where the variables of one site lie, from the address that its callbacks get. */
export class SiteLayout {
  readonly size: number = 0;
  private readonly offsets = new Map<Cell, number>();

  constructor(readonly variables: readonly Variable[]) {
    for (const { type, cells } of variables) {
      const { offsets, size } = layoutOf(leavesOf(type));
      cells.forEach((cell, at) => this.offsets.set(cell, this.size + offsets[at]));
      this.size += isMap(type) ? MAP_SIZE : size;
    }
  }

  offsetOf(cell: Cell): number {
    return this.offsets.get(cell)!;
  }
}

/** A function whose last parameters are what the trees need from the engine. */
class CallbackBuilder implements EmitScope {
  readonly fn: IrFunction;
  readonly emitter: Emitter;
  /** The local that holds the site's address. */
  site = 0;
  private readonly requests: string[] = [];
  private readonly params: IrType[];
  private readonly locals = new Map<Cell, number>();
  private readonly states = new Map<string, number>();

  constructor(
    private readonly environment: Environment,
    label: string,
    trees: readonly Tree[],
    { params, results }: { params: IrType[]; results: IrType[] },
    private readonly layout?: SiteLayout,
  ) {
    this.params = [...params];
    for (const node of nodesOf(trees)) {
      if (node.kind === "state" && !this.states.has(stateRequest(node))) {
        const type = node.lane === undefined ? irTypeOf(node.type) : IR_TYPE.v128;
        this.states.set(stateRequest(node), this.request(stateRequest(node), [type]));
      } else if (node.kind === "cell" && requestOf(node) && !this.locals.has(node)) {
        const types = node.type === "str" ? [i32, i32] : [irTypeOf(node.type)];
        this.locals.set(node, this.request(requestOf(node)!, types));
      }
    }
    this.fn = environment.ir.addFunction(`whamm:${label}`, { params: this.params, results });
    this.emitter = new Emitter(environment, this, new Map(this.locals));
  }

  private request(text: string, types: readonly IrType[]): number {
    this.requests.push(text);
    return this.params.push(...types) - types.length;
  }

  state(state: State): { type: IrType; get: Ops } {
    const local = this.states.get(stateRequest(state))!;
    return { type: this.params[local], get: this.emitter.asm.get(local) };
  }

  siteAddress(cell: Cell): Address {
    return { base: this.emitter.asm.get(this.site), offset: this.layout!.offsetOf(cell) };
  }

  /** Text arrives as an address and a length in the engine's buffer, which the next site overwrites. */
  define(body: Ops): Callback {
    const { asm } = this.emitter;
    const texts = [...this.locals].filter(([cell]) => cell.type === "str").map(([, local]) => local);
    const intern = (local: number): Ops => [
      [asm.get(local), asm.get(local + 1), this.environment.linker.core("str_intern"), asm.set(local)],
    ];
    this.fn.define([texts.map(intern), body]);
    return { fn: this.fn, requests: this.requests };
  }
}

/** Tells whether a site gets the probe. */
export function addFilter(environment: Environment, filter: Expr): Callback {
  const builder = new CallbackBuilder(environment, "filter", [filter], { params: [], results: [i32] });
  return builder.define(builder.emitter.value(filter));
}

/** Takes the site's address first, if there is a layout. */
export function addProbe(
  environment: Environment,
  statements: readonly Statement[],
  selectors: readonly State[],
  layout?: SiteLayout,
): Callback {
  const signature = { params: layout ? [i32] : [], results: [] };
  const builder = new CallbackBuilder(environment, "probe", [...selectors, ...statements], signature, layout);
  return builder.define(builder.emitter.statements(statements));
}

/** Makes a site's variables and rows, and gives their address. It first takes the column of its first row. */
export function addSiteMaker(
  environment: Environment,
  early: readonly Statement[],
  layout: SiteLayout,
): Callback {
  const { ir, linker } = environment;
  const { asm } = ir;
  const reported = layout.variables.filter(({ report }) => report);
  const place = reported.length > 0 ? [FID, PC, FNAME] : [];
  const builder = new CallbackBuilder(
    environment,
    "site",
    [...place, ...early],
    { params: [i32], results: [i32] },
    layout,
  );
  const { emitter } = builder;
  const site = (builder.site = builder.fn.addLocal(i32));
  const maps = layout.variables.flatMap(({ type, cells: [cell] }) => {
    if (!isMap(type)) return [];
    const words = [...new BigUint64Array(emptyMap(type).buffer)];
    return words.map((word, at) =>
      emitter.store({ base: asm.get(site), offset: layout.offsetOf(cell) + 8 * at }, "u64", asm.i64(word)),
    );
  });
  const plus = (local: number, amount: number): Ops => [asm.get(local), asm.i32(amount), asm.op("i32.add")];
  const rows = reported.map(({ cells: [cell] }, at) => [
    [plus(0, at), plus(site, layout.offsetOf(cell))],
    [place.map((value) => emitter.value(value)), linker.core("add_row")],
  ]);
  const allocate = [asm.i64(BigInt(layout.size)), linker.core("alloc_forever"), asm.set(site)];
  return builder.define([allocate, maps, rows, emitter.statements(early), asm.get(site)]);
}

/** Events share a site maker, though each has columns of its own. */
export function withColumn({ ir }: Environment, { fn, requests }: Callback, column: number): Callback {
  const params = fn.params.slice(1);
  const bound = ir.addFunction("whamm:site-of-event", { params, results: [i32] });
  bound.define([ir.asm.i32(column), params.map((_, local) => ir.asm.get(local)), ir.asm.call(fn.name)]);
  return { fn: bound, requests };
}
