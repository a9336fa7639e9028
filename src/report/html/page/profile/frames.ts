// The frames of a flame graph. Each works out the next row only when that is drawn, since a tree read from its
// leaves can have as many frames as all its stacks together.
import { entryOf } from "../../../../state/grouping.js";
import type { CallTree } from "./call-tree.js";

export interface Frame {
  readonly func: number;
  readonly weight: number;
  /** In the build that is compared. */
  readonly otherWeight: number;
  /** Its callees, or its callers in a bottom-up graph. The heaviest comes first. */
  next(): readonly Frame[];
}

/** The nodes that make one frame, each with the node whose weight it carries. */
interface Members {
  readonly nodes: number[];
  readonly origins: number[];
}

interface Direction {
  readonly weights: ArrayLike<number>;
  readonly otherWeights?: ArrayLike<number>;
  /** Visits the members of the row after a node. */
  follow(node: number, origin: number, visit: (node: number, origin: number) => void): void;
}

function rootFrame(tree: CallTree, { weights, otherWeights, follow }: Direction): Frame {
  function frameOf(func: number, { nodes, origins }: Members, weight: number, otherWeight: number): Frame {
    let next: Frame[] | undefined;
    function findNext(): Frame[] {
      const groups = new Map<number, Members>();
      const fresh = (): Members => ({ nodes: [], origins: [] });
      const visit = (node: number, origin: number): void => {
        const group = entryOf(groups, tree.nodes.functions[node], fresh);
        group.nodes.push(node);
        group.origins.push(origin);
      };
      nodes.forEach((node, at) => follow(node, origins[at], visit));
      const sumOf = ({ origins }: Members, all?: ArrayLike<number>): number =>
        all ? origins.reduce((sum, origin) => sum + all[origin], 0) : 0;
      return [...groups]
        .map(([func, members]) =>
          frameOf(func, members, sumOf(members, weights), sumOf(members, otherWeights)),
        )
        .filter(({ weight }) => weight > 0)
        .sort((left, right) => right.weight - left.weight);
    }
    return { func, weight, otherWeight, next: () => (next ??= findNext()) };
  }
  return frameOf(0, { nodes: [0], origins: [0] }, tree.total, tree.otherTotals[0]);
}

export function topDown(tree: CallTree): Frame {
  const { ends } = tree;
  return rootFrame(tree, {
    weights: tree.totals,
    otherWeights: tree.otherTotals,
    follow(node, _, visit) {
      for (let callee = node + 1; callee < ends[node]; callee = ends[callee]) visit(callee, callee);
    },
  });
}

/** Its first row has each function's own work, and the rows below have the callers. */
export function bottomUp(tree: CallTree): Frame {
  const { weights, otherWeights } = tree.nodes;
  return rootFrame(tree, {
    weights,
    otherWeights,
    follow(node, origin, visit) {
      if (node === 0)
        weights.forEach((weight, each) => (weight || otherWeights?.[each]) && visit(each, each));
      else if (tree.parents[node] > 0) visit(tree.parents[node], origin);
    },
  });
}

/** A frame as it is drawn. `left` and `width` are fractions of the graph. */
export interface Box {
  readonly frame: Frame;
  readonly parent?: Box;
  /** The same across the updates of a live page. */
  readonly id: number;
  readonly row: number;
  readonly left: number;
  readonly width: number;
}

/** Up to `rowCount` rows from `top` on, without the frames that are narrower than `narrowest`. */
export function layOut(top: Frame, ids: readonly number[], rowCount: number, narrowest: number): Box[][] {
  const rows: Box[][] = [[{ frame: top, id: 0, row: 0, left: 0, width: 1 }]];
  while (rows.length < rowCount) {
    const boxes: Box[] = [];
    for (const parent of rows.at(-1)!) {
      let { left } = parent;
      for (const frame of parent.frame.next()) {
        const width = frame.weight / top.weight;
        if (width < narrowest) break;
        boxes.push({ frame, parent, id: mix(parent.id, ids[frame.func]), row: rows.length, left, width });
        left += width;
      }
    }
    if (boxes.length === 0) break;
    rows.push(boxes);
  }
  return rows;
}

/** A step of the hash FNV-1a. */
const mix = (hash: number, value: number): number => Math.imul(hash ^ value, 0x01000193) >>> 0;

/** Short enough for an address that holds hundreds. */
export function idOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = mix(hash, name.charCodeAt(at));
  return hash;
}
