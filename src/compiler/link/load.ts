// The functions that have sites, with their anchors, and the merged libraries, into Binaryen's IR.
import { anchor, type AnchoredBody, type AnchorPlan } from "../ir/anchor.js";
import { FunctionTree } from "../ir/function-tree.js";
import { IrModule } from "../ir/module.js";
import { analyseControl, type Control } from "../../wasm/control.js";
import type { FeatureSet } from "../../wasm/features.js";
import type { ScannedModule } from "../../wasm/input.js";
import { OP, OPCODES } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { requireLoadable, requireRoom } from "./capacity.js";
import { CombinedModule } from "./combined.js";
import type { MergedLibrary } from "./linker.js";
import type { LinkPlan } from "./plan.js";

const MANY_ARMS = 2000;

/** What the probes need of the application's functions. */
export interface Needs extends Pick<AnchorPlan, "anchors" | "isReplaceable"> {
  /** Those that Binaryen is to read. */
  readonly functions: readonly Code[];
  needsHandler(code: Code, control: Control): boolean;
  readonly copiesMemory: boolean;
  readonly readsTables?: boolean;
}

export interface LoadedFunction {
  readonly code: Code;
  readonly control: Control;
  pair(): FunctionTree;
}

export interface LoadedApp {
  readonly ir: IrModule;
  readonly features: FeatureSet;
  readonly merged: readonly MergedLibrary[];
  readonly segments: CombinedModule["segments"];
  readonly functions: readonly LoadedFunction[];
  /** The function that now holds the body of the one to report at. */
  readonly movedBody?: number;
}

/**
 * For a labelled block that is the only child of an arm, Binaryen's writer searches the whole block for uses of the
 * label. That takes minutes where thousands nest. Such a function gets anchors, so that each arm has a `nop` as a
 * second child.
 */
function hasManyArms(code: Code): boolean {
  if (code.length < MANY_ARMS) return false;
  const hasArms = (id: number): boolean => OPCODES[id].flow === "open" && id !== OP.block.id;
  return code.opcodeIds.filter(hasArms).length > MANY_ARMS;
}

export function loadApp(app: ScannedModule, plan: LinkPlan, needs: Needs): LoadedApp {
  requireLoadable({ ...app, functions: needs.functions });
  const combined = new CombinedModule(app.module, needs.functions);
  const features = new Set(
    [app, ...plan.merged.map(({ scanned }) => scanned)].flatMap((each) => [...each.features]),
  );
  const hasTuples = app.module.types.some((type) => type.form === "func" && type.results.length > 1);
  const takesParams = (code: Code): boolean =>
    code.hasTypedBlocks || code.contains(({ category }) => category === "exn");

  const anchored = needs.functions.map((code): [Code, Control, AnchoredBody, boolean] => {
    const control = analyseControl(code, needs.isReplaceable);
    const handler = needs.needsHandler(code, control) ? plan.handler : undefined;
    const hasLookalikes =
      hasTuples || features.has("gc") || takesParams(code) || code.contains(needs.isReplaceable);
    const anchors = needs.anchors || hasManyArms(code);
    const body = anchor(code, control, {
      ...needs,
      anchors,
      hasLookalikes,
      handler,
      typeIndex: (type) => combined.editor.type(type),
    });
    if (handler) features.add(handler);
    combined.setBody(code.fid, body.bytes);
    return [code, control, body, hasLookalikes];
  });
  const movedBody =
    plan.reportAt !== undefined && plan.isCommand ? combined.moveBody(plan.reportAt) : undefined;
  const merged = plan.merged.map((library) => ({ library, offsets: combined.merge(library) }));

  const memories = [app, ...[...plan.merged, ...plan.imported].map(({ scanned }) => scanned)].flatMap(
    ({ module }) => module.memories,
  );
  if (memories.length > 1) features.add("multi-memory");
  if (plan.hasCore || needs.copiesMemory) features.add("bulk-memory");
  if (plan.catchesFromHost) features.add(plan.handler);
  if (needs.readsTables) features.add("reference-types");
  const ir = new IrModule(combined.toBytes(), features);
  const functions = anchored.map(([code, control, body, marksDrops]) => {
    const index = code.fid === plan.reportAt ? (movedBody ?? code.fid) : code.fid;
    return {
      code,
      control,
      pair() {
        requireRoom();
        return new FunctionTree(ir.function(index), code, body, marksDrops, ir.asm);
      },
    };
  });
  return { ir, features, merged, segments: combined.segments, functions, movedBody };
}
