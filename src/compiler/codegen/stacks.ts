// The stack of a function that starts. This runs at every call, so a small cache stands ahead of the core's map.
import type { Ops } from "../ir/assembler.js";
import type { Call } from "../script/tree.js";
import type { Emitting } from "./environment.js";
import { highBits } from "./scalars.js";

/** A slot is an i64: a caller's stack plus one, as an empty slot holds 0, and in the upper half the callee's stack. */
const SLOT_BYTES = 8;
const FEWEST_SLOTS = 2 ** 13;
const SPREAD = 0x9e3779b1;

export function stackChild(emitter: Emitting, { args: [outer, callee] }: Call): Ops {
  const { asm } = emitter;
  const { app, stateImage, linker } = emitter.environment;
  const find = linker.core(linker.plan.foldsStacks ? "folded_child" : "stack_child");
  const search = (parent: Ops): Ops => [parent, emitter.value(callee), find];
  if (callee.kind !== "const") return search(emitter.value(outer));

  // With no fewer slots than functions, the callees of one stack share none. So a slot need not say whose it is.
  const bytes = SLOT_BYTES * Math.max(FEWEST_SLOTS, 2 ** Math.ceil(Math.log2(app.module.functions.length)));
  const shift = asm.i32(Math.imul(Number(callee.value), SPREAD * SLOT_BYTES) & (bytes - 1));
  const [parent, slot, held] = (["u32", "u32", "u64"] as const).map((type) => emitter.temporary(type));
  const cached = { base: asm.get(slot), offset: stateImage.shared("stacks", bytes) };
  const tag = [asm.get(parent), asm.i32(1), asm.op("i32.add")];
  const found = [search(asm.get(parent)), asm.op("i64.extend_u"), asm.i64(32n), asm.op("i64.shl")];
  const refill = emitter.store(cached, "u64", [
    found,
    tag,
    asm.op("i64.extend_u"),
    asm.op("i64.or"),
    asm.tee(held),
  ]);
  return [
    [
      emitter.value(outer),
      asm.tee(parent),
      shift,
      asm.op("i32.add"),
      asm.i32(bytes - 1),
      asm.op("i32.and"),
      asm.set(slot),
    ],
    [emitter.load(cached, "u64"), asm.tee(held), asm.op("i32.wrap"), tag, asm.op("i32.ne"), asm.if(refill)],
    highBits(asm, asm.get(held)),
  ];
}
