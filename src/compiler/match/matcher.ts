// Probes × the instructions of one function to its sites.
import { fail } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import { isStructured, type Event } from "../events/events.js";
import type { Place } from "../events/place.js";
import type { FunctionTree } from "../ir/function-tree.js";
import { isRuledOut } from "../script/check/probes.js";
import type { World } from "../script/fold.js";
import type { Body, Probe } from "../script/program.js";
import type { Expr } from "../script/tree.js";
import { endOf, type Control } from "../../wasm/control.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { prepareBody, type Action, type FoldedBody } from "./actions.js";
import {
  blockEnds,
  blockStarts,
  boundary,
  callsProcExit,
  straightLineStarts,
  splitBlocks,
  type Boundaries,
} from "./blocks.js";
import { Candidates } from "./candidates.js";
import { cutAt, cutBlocks } from "./early-exits.js";
import { LeastSize } from "./least-size.js";
import { TreePlace } from "./place.js";
import { arrival, before, commit, instructionAt, POINT } from "./points.js";
import { ProbesByEvent, type ProbeIndex } from "./probe-index.js";
import { SiteFinder } from "./site-finder.js";
import type { Progress } from "./sites.js";

export interface Match {
  readonly action: Action;
  /** What is left of the predicate for run time. */
  readonly predicate?: Expr;
  /** The instruction that reports name. */
  readonly index: number;
  readonly point: number;
  /** Kept only if the action has left values of it open. */
  readonly place?: Place;
}

function pointOf(
  probes: ProbeIndex,
  { event, rule }: Probe,
  code: Code,
  control: Control,
  index: number,
): number {
  switch (event.mode) {
    case "after":
      return arrival((isStructured(event) ? endOf(code, control, index) : index) + 1);
    case "entry":
      return arrival(index + 1);
    case "exit":
      return before(control.partner[index]);
    case "at_target":
      return commit(index);
    case "commit":
      return probes.isReplaceable(event.opcode!) ? commit(index) : before(index);
    default:
      return rule.internal ? commit(index) : before(index);
  }
}

/** The nodes that inlining may add. Past that, calls stay calls, so that large code still fits. */
const ROOM = { inFunction: 200_000, inModule: 20_000_000 };

export class Matcher {
  private readonly room = { ...ROOM };
  private readonly bodies = new Map<Probe, Map<Body, FoldedBody>>();
  readonly progress: Progress = new Map();
  private readonly general: ProbesByEvent;
  private readonly finder: SiteFinder;

  constructor(
    private readonly probes: ProbeIndex,
    private readonly world: World,
  ) {
    this.general = new ProbesByEvent(probes.selection.general);
    this.finder = new SiteFinder(probes.selection, world.app);
  }

  private folded(probe: Probe, body: Body): FoldedBody {
    const known = entryOf(this.bodies, probe, () => new Map());
    return entryOf(known, body, () => prepareBody(this.world, probe, body));
  }

  private note(rule: Probe["rule"], stage: "event" | "types" | "site"): undefined {
    const reached = this.progress.get(rule);
    if (reached !== stage && reached !== "site" && (stage !== "event" || !reached))
      this.progress.set(rule, stage);
  }

  private actionOf({ action, inlined }: FoldedBody): FoldedBody["action"] {
    const { room } = this;
    if (!inlined || inlined.growth > Math.min(room.inFunction, room.inModule)) return action;
    room.inFunction -= inlined.growth;
    room.inModule -= inlined.growth;
    return inlined.action;
  }

  private attempt(probe: Probe, place: TreePlace, point: number): Match | undefined {
    const body = probe.bodyAt(place);
    if (!body) return this.note(probe.rule, "event");
    const folded = this.folded(probe, body);
    const predicate = folded.predicate?.at(place);
    if (predicate?.kind === "const" && predicate.value === 0n) return this.note(probe.rule, "types");
    this.note(probe.rule, "site");
    const action = this.actionOf(folded).at(place);
    return {
      action,
      place: action.hasOpenValues ? place : undefined,
      predicate: predicate?.kind === "const" ? undefined : predicate,
      index: place.index,
      point,
    };
  }

  private boundaries(probe: Probe, code: Code, control: Control, known: Map<Event, Boundaries>): Boundaries {
    const { event, rule, body, site } = probe;
    if (site) {
      const points = { before: before(site.index), arrival: arrival(site.index), return: POINT.exits };
      return [boundary(site.index, points[site.point])];
    }
    if (event.package === "func") {
      if (event.name === "entry") return [boundary(0, rule.internal ? arrival(0) : before(0))];
      const sites = [boundary(0, event.name === "exit" ? POINT.exits : POINT.unwinding)];
      for (let index = 1; event.name === "exit" && index < code.length; index++) {
        if (callsProcExit(code, index)) sites.push(boundary(index, commit(index)));
      }
      return sites;
    }
    if (event.package === "run" && isRuledOut(body)) return [];
    // Cutting blocks, at their lines above all, takes long. So it is not done for a probe that cannot fire.
    if (event.package === "run" && !this.finder.mayFireSomewhere(probe, code)) {
      this.note(rule, "types");
      return [];
    }
    if (!known.has(event)) {
      const find =
        event.package === "run" ? straightLineStarts : event.name === "end" ? blockEnds : blockStarts;
      const found = find(code, control, this.probes.isReplaceable);
      const cut = event.package === "run" ? cutBlocks(found, this.earlyExits(code, control, known)) : found;
      known.set(event, event.package === "run" ? splitBlocks(event, cut, code, this.world.app) : cut);
    }
    return known.get(event)!;
  }

  private earlyExits(code: Code, control: Control, known: Map<Event, Boundaries>): Set<number> {
    const cuts = new Set<number>();
    for (const probe of this.probes.leavingMidBlock) {
      const { opcode } = probe.event;
      if (!opcode)
        for (const { point } of this.boundaries(probe, code, control, known)) cuts.add(cutAt(probe, point));
      else
        for (const index of code.indicesOf(opcode))
          cuts.add(cutAt(probe, pointOf(this.probes, probe, code, control, index)));
    }
    return cuts;
  }

  /** In the order of the instructions, and of the probes' ranks. */
  match(code: Code, control: Control, tree: FunctionTree): Match[] {
    this.room.inFunction = ROOM.inFunction;
    const known = new Map<Event, Boundaries>();
    const selected = this.probes.selection.in(this.world.app, code);
    const candidates = new Candidates(
      code,
      selected.length > 0 ? [this.general, new ProbesByEvent(selected)] : [this.general],
      (probe) => this.boundaries(probe, code, control, known),
    );

    const matches: Match[] = [];
    const size = new LeastSize(code, control, this.probes.isReplaceable);
    for (let index = candidates.next(0); index < code.length; index = candidates.next(index + 1)) {
      let replacement: Probe | undefined;
      for (const { probe, boundary } of candidates.at(index)) {
        const { event } = probe;
        let point = boundary?.point ?? pointOf(this.probes, probe, code, control, index);
        if (
          point >= 0 &&
          !control.live[instructionAt(point)] &&
          !(event.opcode === OP.else && event.mode === "alt")
        )
          point = POINT.never;
        const match = this.attempt(
          probe,
          new TreePlace(this.world.app, event, code, index, tree, boundary?.instructionCount),
          point,
        );
        if (!match) continue;
        matches.push(match);
        if (point !== POINT.never) size.add(match);
        if (event.mode !== "alt") continue;
        if (replacement) refuseSecondReplacement(replacement, probe, code, index);
        replacement = probe;
      }
    }
    return matches;
  }
}

function refuseSecondReplacement(first: Probe, second: Probe, code: Code, index: number): never {
  fail(
    `this probe and \`${first.rule.text}\` both replace the \`${second.event.name}\` at fid ${code.fid}, pc ${code.pcs[index]}`,
    "join them into one probe, or give them predicates that tell the sites apart",
    second.rule.span,
  );
}
