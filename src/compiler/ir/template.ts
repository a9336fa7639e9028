// Code that is generated once and used at many places, which differ only in some locals and constants.
// While it is generated, a negative number stands for each node that depends on the place.
import type { Node } from "./binaryen.js";
import { CONSTRUCT_BYTES } from "./code-size.js";

export const isHole = (node: Node): boolean => node < 0;

type Make = (children: readonly Node[]) => Node;

interface Leaf<Place> {
  readonly fill: (place: Place) => Node;
}

interface Branch {
  readonly make: Make;
  readonly isList: boolean;
  /** Once the template is sealed, as they last were. */
  children: Node[];
  /** For each child that is a hole, its position and then its number. */
  holes: number[];
}

/** One instruction with an immediate. */
const LEAF_BYTES = 2;

export class Template<Place> {
  private readonly parts: (Leaf<Place> | Branch)[] = [];
  private readonly nodes: Node[] = [];
  private readonly leaves: (readonly [hole: number, Leaf<Place>])[] = [];
  /** Each needs only earlier ones. */
  private readonly branches: (readonly [hole: number, Branch])[] = [];

  leaf(fill: (place: Place) => Node): Node {
    const leaf = { fill };
    this.leaves.push([this.parts.length, leaf]);
    return -this.parts.push(leaf);
  }

  /** A list of instructions, or else a construct around lists. */
  branch(children: Node[], make: Make, isList: boolean): Node {
    const branch = { make, isList, children, holes: [] };
    this.branches.push([this.parts.length, branch]);
    return -this.parts.push(branch);
  }

  /** Without its children. */
  leastBytesOf(hole: Node): number {
    const part = this.parts[~hole];
    return "fill" in part ? LEAF_BYTES : part.isList ? 0 : CONSTRUCT_BYTES;
  }

  /** Call this once, ahead of the first use. `rewrite` may change the lists. */
  seal(rewrite: (lists: Node[][]) => Node[][]): void {
    const lists = this.branches.flatMap(([, branch]) => (branch.isList ? [branch] : []));
    rewrite(lists.map(({ children }) => children)).forEach((nodes, at) => (lists[at].children = nodes));
    for (const [, branch] of this.branches)
      branch.holes = branch.children.flatMap((child, at) => (isHole(child) ? [at, ~child] : []));
    this.nodes.push(...this.parts.map(() => 0));
  }

  /** What `root` stands for at this place. A node is used again where its children are the same as last time. */
  nodeAt(root: Node, place: Place): Node {
    const { nodes } = this;
    for (const entry of this.leaves) nodes[entry[0]] = entry[1].fill(place);
    for (const entry of this.branches) {
      const { children, holes, make } = entry[1];
      let isStale = nodes[entry[0]] === 0;
      for (let at = 0; at < holes.length; at += 2) {
        isStale ||= children[holes[at]] !== nodes[holes[at + 1]];
        children[holes[at]] = nodes[holes[at + 1]];
      }
      if (isStale) nodes[entry[0]] = make(children);
    }
    return isHole(root) ? nodes[~root] : root;
  }
}
