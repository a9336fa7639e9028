// The static values of a site, in terms of what the engine passes.
import { entryOf } from "../../state/grouping.js";
import type { BoundVariable } from "../events/binding.js";
import type { Event } from "../events/events.js";
import { accessesMemory } from "../events/operands.js";
import type { Scalar } from "../events/types.js";
import { binary, temporary, u32, type Cell, type Expr } from "../script/tree.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Lookups } from "./lookups.js";

const passedValues = new Map<string, Cell>();
const requests = new Map<Cell, string>();

/** A cell that stands for what the engine passes under this name. */
export function passed(request: string, type: Scalar): Cell {
  const cell = entryOf(passedValues, `${request} ${type}`, () => temporary(type).cells[0]);
  requests.set(cell, request);
  return cell;
}

export const requestOf = (cell: Cell): string | undefined => requests.get(cell);

export const FID = passed("fid", "u32");
export const PC = passed("pc", "u32");
export const FNAME = passed("fname", "str");
export const AT_FUNC_END = passed("at_func_end", "bool");

/** To the engine a memory access has three immediates: flags, memory and offset. */
const MEMARG_IMMEDIATES = 3;
const ALIGNMENT_MASK = 63;
const immediate = (n: number, type: Scalar = "u32"): Cell => passed(`imm${n}`, type);

/** The engine counts some things ahead of a script's `imm0`. For `br_table` it is the number of labels. */
function immediatesSkipped(event: Event): number {
  return accessesMemory(event) ? MEMARG_IMMEDIATES : Number(event.opcode === OP.br_table);
}

interface Question {
  readonly event: Event;
  readonly n: number;
  readonly type: Scalar;
  readonly lookups: Lookups;
}

const asNamed = (name: string) => (question: Question) => passed(name, question.type);
const ofCallee = (name: string) => (question: Question) => question.lookups.call(name, immediate(0));

export const SITE_VALUES: Readonly<Record<string, (question: Question) => Expr>> = {
  fid: () => FID,
  pc: () => PC,
  fname: () => FNAME,
  at_func_end: () => AT_FUNC_END,
  is_func_end: () => AT_FUNC_END,
  probe_id: asNamed("probe_id"),
  instr_count: asNamed("instr_count"),
  num_targets: asNamed("num_targets"),
  offset: asNamed("offset"),
  $offset: asNamed("offset"),
  immN: ({ event, n, type }) => immediate(n + immediatesSkipped(event), type),
  align: () => binary(immediate(0), "&", u32(ALIGNMENT_MASK)),
  memory: () => immediate(1),
  tid: () => immediate(0),
  field_idx: () => immediate(1),
  opidx: ({ lookups }) => lookups.call("opidx", FID, PC),
  exported: ({ lookups }) => lookups.call("exported", FID),
  target_fn_type: ofCallee("target_fn_type"),
  target_fn_name: ofCallee("target_fn_name"),
  target_imp_module: ofCallee("target_imp_module"),
};

const AT_RUN_TIME = ["argN", "localN", "addr", "effective_addr", "target", "table_entry_idx"];

export function isSupplied({ name, origin }: BoundVariable): boolean {
  const isSameAtAllSites = origin.kind === "static" && origin.extent === "event";
  return isSameAtAllSites || Object.hasOwn(SITE_VALUES, name) || AT_RUN_TIME.includes(name);
}
