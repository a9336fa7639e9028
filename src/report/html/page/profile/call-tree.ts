// A profile's call tree, and the sums that its views show. The nodes are in preorder, so the callees of a node, with
// theirs, are the nodes from the next one to its `end`. Each sum is then one pass over the nodes.
import type { PageTree } from "../../page-data.js";

export interface FunctionWeight {
  readonly func: number;
  /** Its own work. */
  readonly self: number;
  /** With that of its callees. Recursion counts once. */
  readonly total: number;
}

export interface Edge {
  readonly func: number;
  readonly weight: number;
}

export class CallTree {
  readonly parents: Int32Array;
  readonly ends: Int32Array;
  readonly totals: Float64Array;
  readonly otherTotals: Float64Array;

  constructor(readonly nodes: PageTree) {
    const { depths, weights, otherWeights } = nodes;
    this.parents = new Int32Array(depths.length);
    this.ends = this.parents.map((_, node) => node + 1);
    this.totals = Float64Array.from(weights);
    this.otherTotals = otherWeights ? Float64Array.from(otherWeights) : new Float64Array(depths.length);
    const open: number[] = [];
    depths.forEach((depth, node) => {
      open[depth] = node;
      this.parents[node] = open[depth - 1] ?? 0;
    });
    for (let node = depths.length - 1; node > 0; node--) {
      const parent = this.parents[node];
      this.ends[parent] = Math.max(this.ends[parent], this.ends[node]);
      this.totals[parent] += this.totals[node];
      this.otherTotals[parent] += this.otherTotals[node];
    }
  }

  get total(): number {
    return this.totals[0];
  }

  /** The work of the other functions goes to their nearest caller that is kept, or to `rest` if they have none. */
  keeping(isKept: (func: number) => boolean, rest: number): CallTree {
    const kept = { depths: [0, 1], functions: [0, rest], weights: [0, 0] };
    const owners = new Int32Array(this.parents.length);
    this.nodes.functions.forEach((func, node) => {
      owners[node] = owners[this.parents[node]];
      if (node > 0 && isKept(func)) {
        owners[node] = kept.depths.push(kept.depths[owners[node]] + 1) - 1;
        kept.functions.push(func);
        kept.weights.push(0);
      }
      kept.weights[owners[node] || 1] += this.nodes.weights[node];
    });
    return new CallTree(kept);
  }

  /** Adds up the nodes by `groupOf` them, which is -1 for none. A node below one of its own group is in that one's total. */
  private totalsBy(groupOf: (node: number) => number): Edge[] {
    const groups: { func: number; weight: number; end: number }[] = [];
    for (let node = 1; node < this.ends.length; node++) {
      const func = groupOf(node);
      if (func < 0) continue;
      const group = (groups[func] ??= { func, weight: 0, end: 0 });
      if (node < group.end) continue;
      group.weight += this.totals[node];
      group.end = this.ends[node];
    }
    return groups.filter(({ weight }) => weight > 0).sort((left, right) => right.weight - left.weight);
  }

  /** With the most work of their own first. */
  functionWeights(): FunctionWeight[] {
    const { functions, weights } = this.nodes;
    const own = new Map<number, number>();
    functions.forEach((func, node) => weights[node] && own.set(func, (own.get(func) ?? 0) + weights[node]));
    return this.totalsBy((node) => functions[node])
      .map(({ func, weight }) => ({ func, self: own.get(func) ?? 0, total: weight }))
      .sort((left, right) => right.self - left.self);
  }

  /** Function 0 stands for the host. */
  callersOf(func: number): Edge[] {
    const { functions } = this.nodes;
    return this.totalsBy((node) => (functions[node] === func ? functions[this.parents[node]] : -1));
  }

  calleesOf(func: number): Edge[] {
    const { functions } = this.nodes;
    return this.totalsBy((node) => (functions[this.parents[node]] === func ? functions[node] : -1));
  }

  /** Of the stacks that pass through any function that matches. */
  weightThrough(matches: readonly boolean[]): number {
    return this.totalsBy((node) => (matches[this.nodes.functions[node]] ? 0 : -1))[0]?.weight ?? 0;
  }
}
