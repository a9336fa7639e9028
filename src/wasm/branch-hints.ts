// Tells an engine which branches are rarely taken. It then saves no registers ahead of them for the calls in there.
import type { CustomSection } from "./sections.js";
import { encode } from "./writer.js";

const UNLIKELY = Uint8Array.of(0);

export interface RareBranches {
  readonly fid: number;
  /** The `pc` of each `if`, in order. */
  readonly pcs: readonly number[];
}

export function branchHints(functions: readonly RareBranches[]): CustomSection {
  const payload = encode((out) =>
    out.vector(
      functions.filter(({ pcs }) => pcs.length > 0),
      ({ fid, pcs }) => out.unsigned(fid).vector(pcs, (pc) => out.unsigned(pc).sized(UNLIKELY)),
    ),
  );
  return { name: "metadata.code.branch_hint", payload, leading: true };
}
