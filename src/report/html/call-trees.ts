// Stacks as the tree that the page reads.
import { entryOf } from "../../state/grouping.js";
import type { PageTree } from "./page-data.js";

interface CallNode {
  weight: number;
  otherWeight: number;
  readonly callees: Map<number, CallNode>;
}

const emptyNode = (): CallNode => ({ weight: 0, otherWeight: 0, callees: new Map() });

export class TreeBuilder {
  private readonly root = emptyNode();

  /** The node of a stack of functions, outermost first. */
  nodeAt(path: readonly number[]): CallNode {
    return path.reduce((node, func) => entryOf(node.callees, func, emptyNode), this.root);
  }

  /** Without recursion, for which a stack can be too deep. */
  finish(isCompared: boolean): PageTree {
    const [depths, functions, weights, otherWeights]: number[][] = [[], [], [], []];
    for (const pending = [{ node: this.root, func: 0, depth: 0 }]; pending.length > 0;) {
      const { node, func, depth } = pending.pop()!;
      depths.push(depth);
      functions.push(func);
      weights.push(node.weight);
      otherWeights.push(node.otherWeight);
      for (const [func, callee] of node.callees) pending.push({ node: callee, func, depth: depth + 1 });
    }
    return { depths, functions, weights, ...(isCompared && { otherWeights }) };
  }
}
