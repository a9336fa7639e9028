// Chooses the edges of a flow graph that get a counter (are metered), so that the wanted counts follow from them at
// little cost.

export class Junction<Meter> {
  readonly edges: Edge<Meter>[] = [];
  unknowns = 0;

  join(edge: Edge<Meter>): void {
    this.edges.push(edge);
    this.unknowns++;
  }
}

export class Edge<Meter> {
  /** The position of its step, once the solver knows its count. */
  step = -1;
  /** The solver is working out this edge, so no other may be derived from it meanwhile. */
  isPending = false;

  /** `cost` is that of metering it, which is possible only with a `meter`. */
  constructor(
    readonly from: Junction<Meter> | undefined,
    readonly to: Junction<Meter> | undefined,
    readonly cost: number,
    readonly meter?: Meter,
  ) {
    // A block that is a whole loop flows out of the junction that it flows into.
    if (from === to) return;
    from?.join(this);
    to?.join(this);
  }

  get isKnown(): boolean {
    return this.step >= 0;
  }
}

/** How an edge's count is found: it is metered, or else it is the balance of the other edges at `junction`. */
export interface Step<Meter> {
  readonly edge: Edge<Meter>;
  readonly junction: Junction<Meter> | undefined;
}

/** The search for a cheaper way goes this many junctions far, and not through one with more unknown edges. */
const DEPTH = 4;
const MAX_UNKNOWNS = 4;
/** A saving below this share is not worth the arithmetic. */
const MARGIN = 0.95;

/** The other edges at the junction. */
export const termsOf = <Meter>(edge: Edge<Meter>, { edges }: Junction<Meter>): Edge<Meter>[] =>
  edges.filter((other) => other !== edge);

/** Whether `term` adds to the count of `edge`, since it flows the other way at the junction. If not, it is taken off. */
export const isAdded = <Meter>(term: Edge<Meter>, edge: Edge<Meter>, junction: Junction<Meter>): boolean =>
  (term.to === junction) !== (edge.to === junction);

export class FlowSolver<Meter> {
  /** Each step needs only earlier ones. */
  readonly steps: Step<Meter>[] = [];
  /** A second result of `cheapest`, which is called too often to make a pair each time. */
  private via: Junction<Meter> | undefined = undefined;

  /** The cost of the other edges at the junction, or infinity if that is above `limit`. */
  private costVia(
    edge: Edge<Meter>,
    junction: Junction<Meter> | undefined,
    limit: number,
    depth: number,
  ): number {
    if (!junction || depth === 0 || junction.unknowns > MAX_UNKNOWNS) return Infinity;
    let total = 0;
    edge.isPending = true;
    for (const other of junction.edges) {
      if (other === edge || other.isKnown) continue;
      total += other.isPending ? Infinity : this.cheapest(other, limit - total, depth - 1);
      if (total >= limit) break;
    }
    edge.isPending = false;
    return total < limit ? total : Infinity;
  }

  /** Gives the least cost of knowing the edge, and leaves the way there in `via`. */
  private cheapest(edge: Edge<Meter>, limit: number, depth: number): number {
    const direct = edge.meter ? edge.cost : Infinity;
    const ahead = this.costVia(edge, edge.to, Math.min(limit, direct * MARGIN), depth);
    const behind = this.costVia(edge, edge.from, Math.min(limit, Math.min(direct, ahead) * MARGIN), depth);
    this.via = behind < Infinity ? edge.from : ahead < Infinity ? edge.to : undefined;
    return Math.min(direct, ahead, behind);
  }

  /** Adds the step, and the steps for all edges that can be worked out after it. */
  private take(first: Step<Meter>): void {
    const waiting = [first];
    for (let step; (step = waiting.pop());) {
      if (step.edge.isKnown) continue;
      step.edge.step = this.steps.push(step) - 1;
      this.noteKnown(step.edge.from, waiting);
      this.noteKnown(step.edge.to, waiting);
    }
  }

  /** The last unknown edge of a junction follows from the others. */
  private noteKnown(junction: Junction<Meter> | undefined, waiting: Step<Meter>[]): void {
    if (junction && --junction.unknowns === 1)
      waiting.push({ edge: junction.edges.find(({ isKnown }) => !isKnown)!, junction });
  }

  private learn(edge: Edge<Meter>, depth: number): void {
    if (edge.isKnown) return;
    this.cheapest(edge, Infinity, depth);
    const junction = this.via;
    edge.isPending = true;
    for (const other of junction?.edges ?? [])
      if (other !== edge && !edge.isKnown) this.learn(other, depth - 1);
    edge.isPending = false;
    this.take({ edge, junction });
  }

  private costOf(edge: Edge<Meter>): number {
    return edge.isKnown ? 0 : this.cheapest(edge, Infinity, DEPTH);
  }

  /** For an edge whose flow is known by other means. */
  assume(edge: Edge<Meter>): void {
    this.take({ edge, junction: undefined });
  }

  /**
   * Makes the count of one of the edges known, and gives that edge. The first must have a meter. Ask for rare edges
   * first.
   */
  require(first: Edge<Meter>, second?: Edge<Meter>): Edge<Meter> {
    const chosen =
      second && second !== first && this.costOf(second) < this.costOf(first) * MARGIN ? second : first;
    this.learn(chosen, DEPTH);
    return chosen;
  }
}
