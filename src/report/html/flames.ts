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

/** Lays out the call tree with the heaviest callee on the left. A stack can be too deep for recursion. */
export function flameOf(profile: Profile): PageFlame {
  const frames: PageFrame[] = [];
  const pending = [{ name: "all", node: callTree(profile), depth: 0, start: 0 }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { name, node, depth } = next;
    frames.push([printable(name), depth, next.start, node.weight]);
    const lightestFirst = [...node.callees].sort(([, left], [, right]) => left.weight - right.weight);
    let start = lightestFirst.reduce((end, [, callee]) => end + callee.weight, next.start);
    for (const [name, callee] of lightestFirst) {
      start -= callee.weight;
      pending.push({ name, node: callee, depth: depth + 1, start });
    }
  }
  return { title: printable(profile.name), frames };
}
