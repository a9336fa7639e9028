// Matches the import and export probes against a module's trampolines.
import { isAtBoundary } from "../events/events.js";
import type { Trampoline } from "../events/trampolines.js";
import type { Place } from "../events/place.js";
import type { World } from "../script/fold.js";
import type { Body, Probe, Program } from "../script/program.js";
import { prepareBody, type FoldedBody } from "./actions.js";
import type { Match, Matcher } from "./matcher.js";
import { POINT } from "./points.js";

export class TrampolineMatcher {
  readonly progress: Matcher["progress"] = new Map();
  private readonly probes: readonly Probe[];
  private readonly bodies: ReadonlyMap<Probe, Map<Body, FoldedBody>>;

  constructor(
    { probes }: Program,
    private readonly world: World,
  ) {
    this.probes = probes
      .filter(({ event }) => isAtBoundary(event))
      .sort((left, right) => left.rank - right.rank);
    this.bodies = new Map(this.probes.map((probe) => [probe, new Map()]));
  }

  private attempt(probe: Probe, code: Trampoline): Match[] {
    const { world, progress } = this;
    const { event, rule } = probe;
    const instruction = code.instruction(0);
    const place: Place = {
      app: world.app,
      event,
      code,
      index: 0,
      instruction,
      operandTypes: [],
      resultTypes: [],
    };
    const body = probe.bodyAt(place);
    if (!progress.has(rule)) progress.set(rule, "event");
    if (!body) return [];
    if (progress.get(rule) === "event") progress.set(rule, "types");
    const known = this.bodies.get(probe)!;
    if (!known.has(body)) known.set(body, prepareBody(world, probe, body));
    const folded = known.get(body)!;
    const predicate = folded.predicate?.at(place);
    if (predicate?.kind === "const" && predicate.value === 0n) return [];
    progress.set(rule, "site");
    const atRunTime = predicate?.kind === "const" ? undefined : predicate;
    return [{ action: folded.action.at(place), predicate: atRunTime, index: 0, point: POINT.exits }];
  }

  match(trampoline: Trampoline): Match[] {
    return this.probes.flatMap((probe) =>
      probe.event.package === trampoline.side ? this.attempt(probe, trampoline) : [],
    );
  }
}
