import { printable } from "../../diagnostics/render.js";
import { entryOf } from "../../image/grouping.js";
import { pathOf, type Profile } from "../stacks.js";
import type { PageFlame, PageFrame } from "./page-data.js";

interface CallNode {
  weight: number;
  readonly callees: Map<string, CallNode>;
}

function emptyNode(): CallNode {
  return { weight: 0, callees: new Map() };
}

function callTree({ stacks }: Profile): CallNode {
  const root = emptyNode();
  for (const stack of stacks) {
    const { weight } = stack;
    let node = root;
    node.weight += Number(weight);
    for (const frame of pathOf(stack)) {
      node = entryOf(node.callees, frame, emptyNode);
      node.weight += Number(weight);
    }
  }
  return root;
}

/**
 * Lays out the call tree with the heaviest callee on the left. A stack can be too deep for recursion.
 * With a `compared` profile, each frame also gets its weight in that.
 */
export function flameOf(profile: Profile, compared?: Profile): PageFlame {
  const frames: PageFrame[] = [];
  const pending = [
    { name: "all", node: callTree(profile), other: compared && callTree(compared), depth: 0, start: 0 },
  ];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { name, node, other, depth } = next;
    const frame = [printable(name), depth, next.start, node.weight] as const;
    frames.push(compared ? [...frame, other?.weight ?? 0] : frame);
    const lightestFirst = [...node.callees].sort(([, left], [, right]) => left.weight - right.weight);
    let start = lightestFirst.reduce((end, [, callee]) => end + callee.weight, next.start);
    for (const [name, callee] of lightestFirst) {
      start -= callee.weight;
      pending.push({ name, node: callee, other: other?.callees.get(name), depth: depth + 1, start });
    }
  }
  return { title: printable(profile.name), frames };
}
