// Tells from a function's bytes whether it may have a site, so that Binaryen need not read those that have none.
import type { Application, Place } from "../events/place.js";
import { isRuledOut } from "../script/check/probes.js";
import { fixedCells, ConstantFolder, type World } from "../script/fold.js";
import type { Probe } from "../script/program.js";
import type { Expr } from "../script/tree.js";
import { callsAtMatchTime, nodesOf } from "../script/visit.js";
import type { Code } from "../../wasm/scan.js";
import { CodePlace } from "./code-place.js";
import { Memo } from "./memo.js";
import { ProbesByEvent } from "./probe-index.js";
import type { Selection } from "./selection.js";
import type { Progress } from "./sites.js";

/** Leaves open what only the IR or the linker can tell. */
class SiteConstantFolder extends ConstantFolder {
  override expression(expr: Expr): Expr {
    return expr.type === "unknown" || expr.kind === "memory" ? expr : super.expression(expr);
  }
}

/** Also leaves open what differs between the sites of a function. */
class FunctionConstantFolder extends SiteConstantFolder {
  override expression(expr: Expr): Expr {
    const isOfSite = expr.kind === "bound" && expr.origin.kind === "static" && expr.origin.extent === "site";
    return isOfSite ? expr : super.expression(expr);
  }
}

export class SiteFinder {
  private readonly general: ProbesByEvent;
  /** For each probe, the ways to fold its predicate, the quickest first. */
  private readonly predicates = new Map<Probe, Memo<Expr>[]>();
  private readonly ruledOut = new Set<Probe>();

  constructor(
    private readonly selection: Selection,
    private readonly app: Application,
  ) {
    this.general = new ProbesByEvent(selection.general);
  }

  /** `@static` calls are made once at each site, so they are the matcher's. So are the places of blocks. */
  private foldings({ event, body: { predicate } }: Probe): Memo<Expr>[] {
    if (!predicate || nodesOf([predicate]).some(callsAtMatchTime)) return [];
    const [world, fixed] = [{ app: this.app } as World, fixedCells([predicate])];
    return (event.opcode ? [FunctionConstantFolder, SiteConstantFolder] : [FunctionConstantFolder]).map(
      (Kind) =>
        new Memo(
          (place) => new Kind(world, fixed, place),
          (constantFolder) => constantFolder.expression(predicate),
        ),
    );
  }

  private mayFire(probe: Probe, place: Place): boolean {
    const lacksValue = probe.dependents.some(
      ({ variable, n }) => variable.origin.kind === "static" && !variable.typeAt!(place, n),
    );
    if (lacksValue) return true;
    if (!this.predicates.has(probe)) this.predicates.set(probe, this.foldings(probe));
    if (!this.predicates.get(probe)!.some((memo) => isRuledOut({ predicate: memo.at(place) }))) return true;
    this.ruledOut.add(probe);
    return false;
  }

  /** For a probe on no opcode: false if its predicate fails in the whole of this function. */
  mayFireSomewhere(probe: Probe, code: Code): boolean {
    return this.mayFire(probe, new CodePlace(this.app, probe.event, code, 0));
  }

  private mayFireIn(code: Code, { others, byOpcode }: ProbesByEvent): boolean {
    const mayFireAt = (probes: readonly Probe[], index: number): boolean =>
      probes.length > 0 &&
      probes.some((probe) => this.mayFire(probe, new CodePlace(this.app, probe.event, code, index)));
    if (mayFireAt(others, 0)) return true;
    return (
      code.contains(({ id }) => byOpcode[id].length > 0) &&
      code.opcodeIds.some((id, index) => mayFireAt(byOpcode[id], index))
    );
  }

  mayHaveSite(code: Code): boolean {
    const selected = this.selection.in(this.app, code);
    return (
      this.mayFireIn(code, this.general) ||
      (selected.length > 0 && this.mayFireIn(code, new ProbesByEvent(selected)))
    );
  }

  /** The rules whose event is in `functions`, but whose predicate is false somewhere. */
  progress(functions: readonly Code[]): Progress {
    const occurs = ({ event: { opcode } }: Probe): boolean =>
      !opcode || functions.some((code) => code.contains((each) => each === opcode));
    const progress: Progress = new Map([...this.ruledOut].map(({ rule }) => [rule, "types"]));
    for (const probe of this.selection.selective)
      if (!progress.has(probe.rule) && occurs(probe)) progress.set(probe.rule, "types");
    return progress;
  }
}
