// The tests ahead of an instruction that may trap or change something watched. One may fire without need: the
// debugger then runs the instruction alone, with the frame safe in its hands, and the engine decides.
import { isThrow } from "../../wasm/control.js";
import type { Instruction } from "../../wasm/instruction.js";
import { emit, emitConstant } from "../../wasm/emit.js";
import { OPCODES, type Opcode } from "../../wasm/opcodes/index.js";
import type { Writer } from "../../wasm/writer.js";
import type { Support } from "./support.js";
import { writeHeap } from "./transfer.js";

interface GuardSite {
  readonly out: Writer;
  readonly support: Support;
  readonly instruction: Instruction;
  /** Whether to ask if a write matters, or else to hand the frame over at each while some memory is watched. */
  readonly asksAboutWrites: boolean;
  /** Pushes a copy of an operand, counted from the top. */
  operand(position: number): void;
  /** Takes a condition. If it holds, and then `confirm` gives one that does, the frame is handed over. */
  escapeIf(confirm?: () => void): void;
}

type Guard = (site: GuardSite) => void;

/** Below this, no engine refuses an array. */
const SAFE_ARRAY_LENGTH = 2 ** 24;
const SAFE_OFFSET = 2n ** 62n;

function widened(site: GuardSite, position: number, isWide: boolean): () => void {
  return () => {
    site.operand(position);
    if (!isWide) emit(site.out, "i64.extend_i32_u");
  };
}

interface Range {
  readonly memory: number;
  readonly address: () => void;
  /** From the address to the end of the access. */
  readonly extent: () => void;
  /** Of a write. */
  readonly length?: () => void;
}

function guardRange(
  { out, support, escapeIf, asksAboutWrites }: GuardSite,
  { memory, address, extent, length }: Range,
): void {
  const mayBeWatched = length !== undefined && memory === support.memory;
  const exceedsLimit = (): void => {
    emit(out, "global.get", mayBeWatched ? support.globals.writeLimit : support.globals.limits[memory]);
    emit(out, "i64.gt_u");
  };
  address();
  extent();
  emit(out, "i64.add");
  exceedsLimit();
  // The sum of two 64-bit numbers can wrap.
  for (const part of support.app.module.memories[memory].wide ? [address, extent] : []) {
    part();
    exceedsLimit();
    emit(out, "i32.or");
  }
  if (!mayBeWatched || !asksAboutWrites) return escapeIf();
  escapeIf(() => {
    for (const part of [address, extent, length]) part();
    emit(out, "call", support.routines.stopsWrite);
  });
}

const access: Guard = (site) => {
  const { out, support, instruction } = site;
  const { operands, bytes = 4, writes, category } = instruction.opcode;
  const { memory, offset } = instruction.memarg!;
  const address = widened(site, operands.length - 1, support.app.module.memories[memory].wide);
  const extent = (): void =>
    emitConstant(out, "i64", offset < SAFE_OFFSET ? offset + BigInt(bytes) : SAFE_OFFSET);
  guardRange(site, {
    memory,
    address,
    extent,
    length: writes ? () => emitConstant(out, "i64", bytes) : undefined,
  });
  if (category !== "atomic") return;
  address();
  extent();
  emit(out, "i64.add");
  emit(out, "i32.wrap_i64");
  emitConstant(out, "i32", bytes - 1);
  emit(out, "i32.and");
  site.escapeIf();
};

const bulk: Guard = (site) => {
  const memories = site.instruction.values;
  const widths = memories.map((memory) => site.support.app.module.memories[memory].wide);
  const extent = widened(site, 0, widths.every(Boolean));
  memories.forEach((memory, at) => {
    const address = widened(site, 2 - at, widths[at]);
    guardRange(site, { memory, address, extent, length: at === 0 ? extent : undefined });
  });
};

const initialisation: Guard = (site) => {
  const { out, support, instruction } = site;
  const [segment, memory] = instruction.values;
  const { data, memories } = support.app.module;
  const extent = widened(site, 0, false);
  guardRange(site, { memory, address: widened(site, 2, memories[memory].wide), extent, length: extent });
  widened(site, 1, false)();
  extent();
  emit(out, "i64.add");
  emitConstant(out, "i64", data[segment].offset ? 0 : data[segment].bytes.length);
  emit(out, "i64.gt_u");
  if (support.dropFlags.has(segment)) {
    emit(out, "global.get", support.dropFlags.get(segment)!);
    emit(out, "i32.or");
  }
  site.escapeIf();
};

const division: Guard = ({ out, instruction: { opcode }, operand, escapeIf }) => {
  const kind = opcode.name.startsWith("i64") ? "i64" : "i32";
  operand(0);
  emit(out, `${kind}.eqz`);
  if (opcode.name.endsWith("div_s")) {
    operand(1);
    emitConstant(out, kind, kind === "i64" ? -(2n ** 63n) : -(2 ** 31));
    emit(out, `${kind}.eq`);
    operand(0);
    emitConstant(out, kind, -1);
    emit(out, `${kind}.eq`);
    emit(out, "i32.and");
    emit(out, "i32.or");
  }
  escapeIf();
};

const truncation: Guard = ({ out, instruction: { opcode }, operand, escapeIf }) => {
  const [, bits, source, sign] = /^i(\d+)\.trunc_(f\d+)_(.)$/.exec(opcode.name)!;
  const high = 2 ** (Number(bits) - Number(sign === "s"));
  const compare = (comparison: string, bound: number): void => {
    operand(0);
    if (source === "f32") emit(out, "f64.promote_f32");
    const view = new DataView(new ArrayBuffer(8));
    view.setFloat64(0, bound, true);
    emit(out, "f64.const");
    emit(out.bytes(new Uint8Array(view.buffer)), comparison);
  };
  compare("f64.gt", sign === "s" ? -high : -1);
  compare("f64.lt", high);
  emit(out, "i32.and");
  emit(out, "i32.eqz");
  escapeIf();
};

const indirectCall: Guard = ({ out, support, instruction, operand, escapeIf }) => {
  const [type, table] = instruction.values;
  operand(0);
  emit(out, support.app.module.tables[table].limits.wide ? "f64.convert_i64_u" : "f64.convert_i32_u");
  emitConstant(out, "i32", table);
  emitConstant(out, "i32", type);
  emit(out, "call", support.routines.cannotCall);
  escapeIf();
};

const reference: Guard = ({ out, instruction, operand, escapeIf }) => {
  operand(instruction.opcode.operands.length - 1);
  emit(out, "ref.is_null");
  escapeIf();
};

const arrayElement: Guard = (site) => {
  const array = site.instruction.opcode.operands.length - 1;
  reference(site);
  site.operand(array - 1);
  site.operand(array);
  emit(site.out, "array.len");
  emit(site.out, "i32.ge_u");
  site.escapeIf();
};

const arrayLength: Guard = ({ out, operand, escapeIf }) => {
  operand(0);
  emitConstant(out, "i32", SAFE_ARRAY_LENGTH);
  emit(out, "i32.gt_u");
  escapeIf();
};

const cast: Guard = ({ out, instruction: { opcode, values }, operand, escapeIf }) => {
  operand(0);
  writeHeap(out, opcode.name.replace("cast", "test"), values[0]);
  emit(out, "i32.eqz");
  escapeIf();
};

const tableElement: Guard = ({ out, support, instruction: { opcode, values }, operand, escapeIf }) => {
  operand(opcode.operands.length - 1);
  emit(out, "table.size", values[0]);
  emit(out, support.app.module.tables[values[0]].limits.wide ? "i64.ge_u" : "i32.ge_u");
  escapeIf();
};

const globalWrite: Guard = ({ out, support, instruction, escapeIf }) => {
  emit(out, "global.get", support.globals.watchesGlobals);
  escapeIf(() => {
    emitConstant(out, "i32", instruction.values[0]);
    emit(out, "call", support.routines.watchesGlobal);
  });
};

/** `always` is for the rare instructions that are not worth a test. */
const BY_NAME: readonly (readonly [RegExp, Guard | "always"])[] = [
  [/^unreachable$|\.wait|^(table|array)\.init|^(table|array)\.(copy|fill)|^array\.new_(data|elem)/, "always"],
  [/^memory\.(copy|fill)$/, bulk],
  [/^memory\.init/, initialisation],
  [/^i(32|64)\.(div|rem)_/, division],
  [/^i(32|64)\.trunc_f/, truncation],
  [/call_indirect$/, indirectCall],
  [/call_ref$|^ref\.as_non_null|^(struct|i31)\.[gs]et|^array\.len/, reference],
  [/^array\.[gs]et/, arrayElement],
  [/^array\.new(_default)?$/, arrayLength],
  [/^ref\.cast/, cast],
  [/^table\.[gs]et/, tableElement],
  [/^global\.set/, globalWrite],
];

function findGuard(opcode: Opcode): Guard | "always" | undefined {
  if (isThrow(opcode)) return "always";
  const named = BY_NAME.find(([pattern]) => pattern.test(opcode.name))?.[1];
  return named ?? (opcode.immediates[0] === "memarg" ? access : undefined);
}

/** By opcode id. */
export const GUARDS = OPCODES.map(findGuard);
