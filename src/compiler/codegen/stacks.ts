// The stack of a function that starts. This runs at every call, so a small cache stands ahead of the core's map.
import type { Ops } from "../ir/assembler.js";
import { FRAME_FID, FRAME_PARENT } from "../../image/abi.js";
import type { Call } from "../script/tree.js";
import type { Emitting } from "./scene.js";

const CACHE_BYTES = 2 ** 16;
const SPREAD = 0x9e3779b1;

export function stackChild(emitter: Emitting, { args: [outer, callee] }: Call): Ops {
  const { asm } = emitter;
  const { image, linker } = emitter.environment;
  const search = (parent: Ops): Ops => [parent, emitter.value(callee), linker.core("stack_child")];
  // An empty slot reads as function 0, called by the host.
  if (callee.kind !== "const" || callee.value === 0n) return search(emitter.value(outer));

  const fid = Number(callee.value);
  const [parent, slot, child] = [0, 1, 2].map(() => emitter.temporary("u32"));
  const cached = { base: asm.get(slot), offset: image.shared("stacks", CACHE_BYTES) };
  const differs = (offset: number, value: Ops): Ops => [
    emitter.load({ base: asm.get(child), offset }, "u32"),
    value,
    asm.op("i32.xor"),
  ];
  return [
    [
      emitter.value(outer),
      asm.tee(parent),
      asm.i32(1),
      asm.op("i32.shr_u"),
      asm.i32(Math.imul(fid, SPREAD) >>> 16),
      asm.op("i32.add"),
    ],
    [asm.i32(CACHE_BYTES - 4), asm.op("i32.and"), asm.set(slot), emitter.load(cached, "u32"), asm.set(child)],
    [differs(FRAME_PARENT, asm.get(parent)), differs(FRAME_FID, asm.i32(fid)), asm.op("i32.or")],
    [asm.if(emitter.store(cached, "u32", [search(asm.get(parent)), asm.tee(child)])), asm.get(child)],
  ];
}
