// The report of a program that still runs: the usual page, whose data are replaced as they change.
import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { Report } from "../report.js";
import { Feed, routeTo, type Phase } from "./feed.js";

const STATUS: Record<Phase, string> = {
  connecting: "Connecting",
  live: "● Live",
  paused: "Paused",
  resetting: "Resetting",
  ended: "The program has ended. These are its last figures.",
  silent: "The program has ended, or does not answer. This is the last that it showed.",
};

function save(name: string, file: Blob | string | undefined): void {
  if (file === undefined) return;
  const href = typeof file === "string" ? file : URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** A row that changes its rank is moved, which can take the focus and the selection from it, or scroll to it. */
function rememberPlace(): () => void {
  const [focused, selection] = [document.activeElement as HTMLElement | null, getSelection()!];
  const { anchorNode, anchorOffset, focusNode, focusOffset, isCollapsed } = selection;
  const [left, top] = [scrollX, scrollY];
  const within = (node: Node, offset: number): number =>
    Math.min(offset, node.nodeValue?.length ?? node.childNodes.length);
  return () => {
    if (focused !== document.activeElement) focused?.focus({ preventScroll: true });
    if (!isCollapsed && anchorNode?.isConnected && focusNode?.isConnected)
      selection.setBaseAndExtent(
        anchorNode,
        within(anchorNode, anchorOffset),
        focusNode,
        within(focusNode, focusOffset),
      );
    if (scrollX !== left || scrollY !== top) scrollTo(left, top);
  };
}

function Controls({ feed }: { readonly feed: Feed }): JSX.Element {
  const { phase, lastJson } = feed;
  const isRunning = phase !== "ended" && phase !== "silent";
  return (
    <div class="controls live">
      <span id="status" class={`badge ${phase === "live" ? "good" : ""}`} role="status">
        {STATUS[phase]}
      </span>
      {isRunning && (
        <>
          <button onClick={() => feed.enter(phase === "paused" ? "live" : "paused")}>
            {phase === "paused" ? "Resume" : "Pause"}
          </button>
          <button title="Sets the program's report variables back" onClick={() => feed.reset()}>
            Reset
          </button>
        </>
      )}
      <button onClick={() => save("report.html", feed.pageFile())}>Save the page</button>
      {phase !== "silent" && (
        <button onClick={() => save("report.json", lastJson ?? routeTo("report.json"))}>Save as JSON</button>
      )}
      {isRunning && <a href="metrics">Metrics</a>}
    </div>
  );
}

export function LiveReport(): JSX.Element {
  const [, redraw] = useState({});
  const [feed] = useState(() => new Feed(() => redraw({})));
  useLayoutEffect(() => feed.start(), []);
  useLayoutEffect(rememberPlace());
  return <Report data={feed.data} controls={<Controls feed={feed} />} />;
}
