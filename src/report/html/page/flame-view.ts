import type { PageFlame } from "../page-data.js";
import type { Kit } from "./kit.js";

/** Callers above callees. A click zooms to a frame, and a click on one of its callers zooms out. */
export function flameView({ frames, side }: PageFlame, { element, withCommas, percent }: Kit): HTMLElement {
  const ROW_HEIGHT = 20;
  const NARROWEST = 0.001;
  const NARROWEST_LABELLED = 0.02;
  const MOST_BOXES = 10_000;
  const HELP = `Click a frame to zoom.${side ? " Red has grown, and blue has shrunk." : ""}`;
  const graph = element("div", "flame");
  const detail = element("p", "note detail", HELP);

  function box(index: number, left: number, width: number): HTMLElement {
    const [name, depth, , weight, other = 0] = frames[index];
    const view = element("button", width < NARROWEST_LABELLED ? "frame sliver" : "frame", name);
    const hash = [...name].reduce((sum, character) => (sum * 31 + character.charCodeAt(0)) % 9973, 0);
    view.style.background = `hsl(${10 + (hash % 40)} 85% ${66 + (hash % 11)}%)`;
    Object.assign(view.style, {
      left: `${100 * left}%`,
      width: `${100 * width}%`,
      top: `${depth * ROW_HEIGHT}px`,
    });
    view.title = `${name}: ${withCommas(weight)} (${percent(weight / frames[0][3])})`;
    if (side) {
      const [old, now] = side === "new" ? [other, weight] : [weight, other];
      // The square root makes a change of a few percent visible.
      const strength = Math.sqrt(Math.abs(now - old) / Math.max(old, now));
      view.style.background = `hsl(${now > old ? 0 : 215} ${now === old ? 0 : 90}% ${90 - 26 * strength}%)`;
      view.title = `${name}: ${withCommas(old)} → ${withCommas(now)}`;
    }
    view.onmouseenter = view.onfocus = () => (detail.textContent = view.title);
    view.onclick = () => zoom(index);
    return view;
  }

  function zoom(focus: number): void {
    const [, focusDepth, origin, span] = frames[focus];
    const boxes = document.createDocumentFragment();
    // In preorder, a frame's caller is the nearest earlier frame that is less deep.
    for (let index = focus, wanted = focusDepth; wanted >= 0; index--) {
      if (frames[index][1] !== wanted) continue;
      boxes.prepend(box(index, 0, 1));
      wanted--;
    }
    const visible: number[] = [];
    for (let index = focus + 1; index < frames.length && frames[index][1] > focusDepth; index++) {
      if (frames[index][3] / span >= NARROWEST) visible.push(index);
    }
    const drawn = visible.sort((left, right) => frames[left][1] - frames[right][1]).slice(0, MOST_BOXES);
    for (const index of drawn)
      boxes.append(box(index, (frames[index][2] - origin) / span, frames[index][3] / span));
    graph.style.height = `${(frames[drawn.at(-1) ?? focus][1] + 1) * ROW_HEIGHT}px`;
    graph.replaceChildren(boxes);
  }

  graph.onmouseleave = () => (detail.textContent = HELP);
  zoom(0);
  return element("div", "", element("div", "flame-window", graph), detail);
}
