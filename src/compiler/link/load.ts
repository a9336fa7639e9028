// The functions that have sites, and the merged libraries, into Binaryen's IR. Those of a large module come in batches,
// so that Binaryen's memory stays flat.
import { FunctionTree } from "../ir/function-tree.js";
import { LentBodies } from "../ir/lent-bodies.js";
import { IrModule } from "../ir/module.js";
import type { Control } from "../../wasm/control.js";
import type { FeatureSet } from "../../wasm/features.js";
import type { ScannedModule } from "../../wasm/input.js";
import type { WasmModule } from "../../wasm/module.js";
import type { Code } from "../../wasm/scan.js";
import { addBodies, type BodyNeeds, type Unpaired } from "./bodies.js";
import { requireLoadable, requireRoom } from "./capacity.js";
import { CombinedModule } from "./combined.js";
import type { MergedLibrary } from "./linker.js";
import type { LinkPlan } from "./plan.js";
import { batchOf, writeModule, type WrittenBatch } from "./written.js";

/** In instructions. Each batch costs one more reading and writing of the declarations. */
const BATCH_SIZE = 750_000;

/** What the probes need of the application's functions. */
export interface Needs extends BodyNeeds {
  /** Those that Binaryen is to read. */
  readonly functions: readonly Code[];
  readonly copiesMemory: boolean;
  readonly readsTables?: boolean;
  readonly batchSize?: number;
}

/** A function whose instructions are paired with their nodes. */
export interface PairedFunction {
  readonly code: Code;
  readonly control: Control;
  readonly tree: FunctionTree;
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

/** Functions that hardly fill two batches are left as one. */
function batchesOf({ functions, batchSize = BATCH_SIZE }: Needs): (readonly Code[])[] {
  if (functions.reduce((sum, { length }) => sum + length, 0) <= 2 * batchSize) return [functions];
  const batches: Code[][] = [];
  let room = 0;
  for (const code of functions) {
    if (room <= 0) {
      batches.push([]);
      room = batchSize;
    }
    batches.at(-1)!.push(code);
    room -= code.length;
  }
  return batches;
}

/** For each of `batches`: call `read`, `pair` for each function, and `putAway` once they have their probes. */
export class LoadedApp {
  readonly ir: IrModule;
  readonly features: FeatureSet;
  readonly merged: readonly MergedLibrary[];
  readonly segments: CombinedModule["segments"];
  readonly batches: readonly (readonly Code[])[];
  /** The functions that stay in the IR to the end: all of a single batch, or else the one to report at. */
  readonly resident: ReadonlySet<Code>;
  /** The function that now holds the body of the one to report at. */
  readonly movedBody?: number;
  readonly written: WrittenBatch[] = [];
  private readonly app: WasmModule;
  private readonly unpaired: Map<Code, Unpaired>;
  private lent?: LentBodies;

  constructor(
    app: ScannedModule,
    private readonly plan: LinkPlan,
    private readonly needs: Needs,
  ) {
    const { functions } = needs;
    requireLoadable({ ...app, functions });
    this.app = app.module;
    this.features = featuresOf(app, plan, needs);
    this.batches = batchesOf(needs);
    const resident = functions.filter(({ fid }) => this.batches.length === 1 || fid === plan.reportAt);
    this.resident = new Set(resident);
    const combined = new CombinedModule(app.module, functions);
    this.unpaired = addBodies(combined, resident, plan, needs, this.features);
    if (plan.reportAt !== undefined && plan.isCommand) this.movedBody = combined.moveBody(plan.reportAt);
    this.merged = plan.merged.map((library) => ({ library, offsets: combined.merge(library) }));
    this.segments = combined.segments;
    this.ir = new IrModule(combined.toBytes(resident), this.features);
  }

  /** Those of the batch that are not resident. */
  passingThrough(batch: readonly Code[]): Code[] {
    return batch.filter((code) => !this.resident.has(code));
  }

  read(batch: readonly Code[]): void {
    const functions = this.passingThrough(batch);
    if (functions.length === 0) return;
    const combined = new CombinedModule(this.app, functions);
    for (const [code, unpaired] of addBodies(combined, functions, this.plan, this.needs, this.features))
      this.unpaired.set(code, unpaired);
    this.lent = new LentBodies(this.ir, combined.toBytes(functions), this.features);
  }

  pair(code: Code): PairedFunction {
    const { ir } = this;
    requireRoom();
    const { control, anchors } = this.unpaired.get(code)!;
    this.unpaired.delete(code);
    const lent = this.resident.has(code) ? undefined : this.lent!;
    const index = code.fid === this.plan.reportAt ? (this.movedBody ?? code.fid) : code.fid;
    const fn = lent ? lent.lend(index) : ir.function(index);
    return { code, control, tree: new FunctionTree(fn, code, anchors, ir.asm, (lent ?? ir).ptr) };
  }

  putAway(batch: readonly Code[]): void {
    const { ir } = this;
    if (this.lent) this.written.push(batchOf(ir, writeModule(ir, this.app), this.passingThrough(batch)));
    this.dropBatch();
  }

  dropBatch(): void {
    this.lent?.takeBack();
    this.lent = undefined;
  }

  dispose(): void {
    this.dropBatch();
    this.ir.dispose();
  }
}

export const loadApp = (app: ScannedModule, plan: LinkPlan, needs: Needs): LoadedApp =>
  new LoadedApp(app, plan, needs);
