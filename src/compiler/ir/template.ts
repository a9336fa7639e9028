// Code that is generated once and used at many places, which differ only in some locals and constants.
// While it is generated, a negative number stands for each node that depends on the place.
import type { Node } from "./binaryen.js";

export const isHole = (node: Node): boolean => node < 0;

interface Step<Place> {
  /** For a leaf. */
  readonly fill?: (place: Place) => Node;
  /** For a node with children: those as they last were, and which of them come from which steps. */
  readonly make?: (children: readonly Node[]) => Node;
  readonly children: Node[];
  readonly holes: readonly (readonly [child: number, step: number])[];
  readonly leastBytes: number;
  node: Node;
}

export class Template<Place> {
  /** Each needs only earlier ones. */
  private readonly steps: Step<Place>[] = [];

  private add(step: Omit<Step<Place>, "node">): Node {
    const { fill, make, children, holes, leastBytes } = step;
    return -this.steps.push({ fill, make, children, holes, leastBytes, node: 0 });
  }

  /** One instruction with an immediate, that the place gives. */
  leaf(fill: (place: Place) => Node): Node {
    return this.add({ fill, children: [], holes: [], leastBytes: 2 });
  }

  /** `leastBytes` leaves out the children. */
  branch(children: Node[], make: (children: readonly Node[]) => Node, leastBytes: number): Node {
    const holes = children.flatMap((child, at) => (isHole(child) ? [[at, ~child] as const] : []));
    return this.add({ make, children, holes, leastBytes });
  }

  leastBytesOf(hole: Node): number {
    return this.steps[~hole].leastBytes;
  }

  /** What `root` stands for at this place. A node is used again where its children are the same as last time. */
  nodeAt(root: Node, place: Place): Node {
    const { steps } = this;
    for (const step of steps) {
      const { fill, children, holes } = step;
      let hasChanged = false;
      for (let at = 0; at < holes.length; at++) {
        const { node } = steps[holes[at][1]];
        if (children[holes[at][0]] !== node) hasChanged = true;
        children[holes[at][0]] = node;
      }
      if (fill) step.node = fill(place);
      else if (hasChanged) step.node = step.make!(children);
    }
    return isHole(root) ? steps[~root].node : root;
  }
}
