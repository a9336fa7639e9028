// Leaves out what generated code does in vain. Each instruction is written many thousand times in a template.
import type { Assembler, LocalUse } from "./assembler.js";
import type { Node } from "./binaryen.js";

export interface LocalAccess {
  readonly use: LocalUse;
  /** One that nothing outside this code reads. */
  readonly local: number;
}

/** `lists` are all the lists of instructions of one piece of code. */
export function tidy(
  asm: Assembler,
  lists: readonly (readonly Node[])[],
  accessOf: (node: Node) => LocalAccess | undefined,
): Node[][] {
  const reads = new Map<number, number>();
  for (const access of lists.flat().map(accessOf))
    if (access?.use === "get") reads.set(access.local, (reads.get(access.local) ?? 0) + 1);
  const [widen, narrow] = [asm.op("i64.extend_u"), asm.op("i32.wrap")];

  return lists.map((nodes) => {
    const kept: Node[] = [];
    for (const node of nodes) {
      const last = kept.at(-1);
      const [before, access] = [last && accessOf(last), accessOf(node)];
      if (before && access?.use === "get" && before.use === "set" && before.local === access.local) {
        kept.pop();
        if (reads.get(access.local)! > 1) kept.push(asm.tee(access.local));
      } else if (last === widen && node === narrow) kept.pop();
      else kept.push(node);
    }
    return kept;
  });
}
