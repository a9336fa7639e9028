// Prepares the bodies that Binaryen is to read.
import { anchor, type AnchorPlan, type Anchors } from "../ir/anchor.js";
import { analyseControl, type Control } from "../../wasm/control.js";
import type { FeatureSet } from "../../wasm/features.js";
import { OP, OPCODES } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import type { CombinedModule } from "./combined.js";
import type { LinkPlan } from "./plan.js";

const MANY_ARMS = 2000;

/** What the probes need of a body. */
export interface BodyNeeds extends Pick<AnchorPlan, "anchors" | "isReplaceable"> {
  needsHandler(code: Code, control: Control): boolean;
}

/** What pairing needs of one function. */
export interface Unpaired {
  readonly control: Control;
  readonly anchors: Anchors;
}

/**
 * For a labelled block that is the only child of an arm, Binaryen's writer searches the whole block for uses of the
 * label. That takes minutes where thousands nest. Such a function gets anchors, so that each arm has a `nop` as a
 * second child.
 */
function hasManyArms(code: Code): boolean {
  if (code.length < MANY_ARMS) return false;
  let count = 0;
  for (const id of code.opcodeIds) if (OPCODES[id].flow === "open" && id !== OP.block.id) count++;
  return count > MANY_ARMS;
}

/** Gives `combined` the functions with their anchors. Adds the features of their handlers to `features`. */
export function addBodies(
  combined: CombinedModule,
  functions: readonly Code[],
  plan: LinkPlan,
  needs: BodyNeeds,
  features: FeatureSet,
): Map<Code, Unpaired> {
  const hasTuples = functions[0]?.module.types.some(
    (type) => type.form === "func" && type.results.length > 1,
  );
  const takesParams = (code: Code): boolean =>
    code.hasTypedBlocks || code.contains(({ category }) => category === "exn");
  const unpaired = new Map<Code, Unpaired>();
  for (const code of functions) {
    const control = analyseControl(code, needs.isReplaceable);
    const handler = needs.needsHandler(code, control) ? plan.handler : undefined;
    const { bytes, anchors } = anchor(code, control, {
      anchors: needs.anchors || hasManyArms(code),
      isReplaceable: needs.isReplaceable,
      hasLookalikes:
        hasTuples || features.has("gc") || takesParams(code) || code.contains(needs.isReplaceable),
      handler,
      typeIndex: (type) => combined.editor.type(type),
    });
    if (handler) features.add(handler);
    combined.setBody(code.fid, bytes);
    unpaired.set(code, { control, anchors });
  }
  return unpaired;
}
