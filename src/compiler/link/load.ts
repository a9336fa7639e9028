// The functions that have sites, with their anchors, and the merged libraries, into Binaryen's IR.
import { anchor, type AnchorPlan, type Anchors } from "../ir/anchor.js";
import { FunctionTree } from "../ir/function-tree.js";
import { IrModule } from "../ir/module.js";
import { analyseControl, type Control } from "../../wasm/control.js";
import type { FeatureSet } from "../../wasm/features.js";
import type { ScannedModule } from "../../wasm/input.js";
import type { WasmModule } from "../../wasm/module.js";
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

/** A function whose instructions are paired with their nodes. */
export interface PairedFunction {
  readonly code: Code;
  readonly control: Control;
  readonly tree: FunctionTree;
}

export interface LoadedFunction {
  readonly code: Code;
  /** Call it once. */
  pair(): PairedFunction;
}

/** What pairing needs of one function. It is larger than the function, and so is kept only until then. */
interface Unpaired {
  readonly control: Control;
  readonly anchors: Anchors;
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
  let count = 0;
  for (const id of code.opcodeIds) if (OPCODES[id].flow === "open" && id !== OP.block.id) count++;
  return count > MANY_ARMS;
}

/** Gives `combined` the functions with their anchors. Adds the features of their handlers to `features`. */
function addBodies(
  combined: CombinedModule,
  app: WasmModule,
  plan: LinkPlan,
  needs: Needs,
  features: FeatureSet,
): Map<Code, Unpaired> {
  const hasTuples = app.types.some((type) => type.form === "func" && type.results.length > 1);
  const takesParams = (code: Code): boolean =>
    code.hasTypedBlocks || code.contains(({ category }) => category === "exn");
  const unpaired = new Map<Code, Unpaired>();
  for (const code of needs.functions) {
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

function featuresOf(app: ScannedModule, plan: LinkPlan, needs: Needs): FeatureSet {
  const modules = [app, ...plan.merged.map(({ scanned }) => scanned)];
  const features = new Set(modules.flatMap((each) => [...each.features]));
  const memories = [...modules, ...plan.imported.map(({ scanned }) => scanned)].flatMap(
    ({ module }) => module.memories,
  );
  if (memories.length > 1) features.add("multi-memory");
  if (plan.hasCore || needs.copiesMemory) features.add("bulk-memory");
  if (plan.catchesFromHost) features.add(plan.handler);
  if (needs.readsTables) features.add("reference-types");
  return features;
}

function loadedFunction(
  ir: IrModule,
  code: Code,
  index: number,
  unpaired: Map<Code, Unpaired>,
): LoadedFunction {
  return {
    code,
    pair() {
      requireRoom();
      const { control, anchors } = unpaired.get(code)!;
      unpaired.delete(code);
      return { code, control, tree: new FunctionTree(ir.function(index), code, anchors, ir.asm) };
    },
  };
}

export function loadApp(app: ScannedModule, plan: LinkPlan, needs: Needs): LoadedApp {
  requireLoadable({ ...app, functions: needs.functions });
  const combined = new CombinedModule(app.module, needs.functions);
  const features = featuresOf(app, plan, needs);
  const unpaired = addBodies(combined, app.module, plan, needs, features);
  const movedBody =
    plan.reportAt !== undefined && plan.isCommand ? combined.moveBody(plan.reportAt) : undefined;
  const merged = plan.merged.map((library) => ({ library, offsets: combined.merge(library) }));
  const ir = new IrModule(combined.toBytes(), features);
  const functions = needs.functions.map((code) =>
    loadedFunction(ir, code, code.fid === plan.reportAt ? (movedBody ?? code.fid) : code.fid, unpaired),
  );
  return { ir, features, merged, segments: combined.segments, functions, movedBody };
}
