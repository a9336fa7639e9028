// Whether a local can have been written since debug information said what it holds.
import { OP } from "../../wasm/opcodes/index.js";
import type { Layout } from "../code/layout.js";
import type { Frame } from "../machine/frame.js";

const known = new WeakMap<Layout, Map<number, number[]>>();

/** The `pc`s of the instructions that write it. */
function writesOf(layout: Layout, local: number): readonly number[] {
  let writes = known.get(layout);
  if (!writes) {
    known.set(layout, (writes = new Map()));
    const { code } = layout;
    for (let index = 0; index < code.length; index++) {
      if (code.opcode(index) !== OP["local.set"] && code.opcode(index) !== OP["local.tee"]) continue;
      const target = code.firstIndex(index);
      if (!writes.get(target)?.push(code.pcs[index])) writes.set(target, [code.pcs[index]]);
    }
  }
  return writes.get(local) ?? [];
}

export const firstWrite = (layout: Layout, local: number): number => writesOf(layout, local)[0] ?? Infinity;

/** Whether the frame has passed the `pc` `low`, and no write between there and `high` can have run since. */
export function holdsSince({ layout, index }: Frame, local: number, low: number, high: number): boolean {
  const { pcs } = layout.code;
  // A later write counts if a loop leads back from it without passing `low`.
  let reach = pcs[index];
  for (let each = layout.constructs[index]; each.outer; each = each.outer)
    if (each.isLoop && pcs[each.opener] >= low) reach = pcs[each.dividers.at(-1)!];
  return pcs[index] >= low && !writesOf(layout, local).some((pc) => pc >= low && pc < Math.min(reach, high));
}
