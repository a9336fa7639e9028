// A flame graph. Only the rows in sight exist as elements, and in those only the frames that can be seen.
import type { JSX, TargetedEvent, TargetedKeyboardEvent } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { percent, withCommas } from "../../../value-text.js";
import type { PageFunction, PageProfile } from "../../page-data.js";
import { shortName } from "../short-names.js";
import { layOut, type Box, type Frame } from "./frames.js";

const ROW_HEIGHT = 20;
const [ROWS_IN_SIGHT, SPARE_ROWS] = [20, 6];
const [NARROWEST_PX, NARROWEST_LABELLED_PX] = [2.5, 32];
const SHADES = 4;
/** Such as `(recursion)`. */
const STANDS_FOR_OTHERS = /^\([a-z ]+\)$/;
const HELP = "Click a frame to zoom. By keyboard: the arrows move, Enter zooms, and Escape zooms out.";

interface Props {
  readonly top: Frame;
  /** Changes when `top` is another frame, and not just a newer one. */
  readonly zoomKey: string;
  /** The weight of the whole profile. */
  readonly whole: number;
  readonly functions: readonly PageFunction[];
  readonly ids: readonly number[];
  readonly hasOwnCode: boolean;
  readonly side: PageProfile["side"];
  /** By function, during a search. */
  readonly matches?: readonly boolean[];
  /** With the frames from below `top` down to the one that was chosen. */
  readonly onZoom: (path: readonly Frame[]) => void;
}

const oldAndNew = ({ weight, otherWeight }: Frame, side: Props["side"]): number[] =>
  side === "new" ? [otherWeight, weight] : [weight, otherWeight];

/** The class of a frame, and the sign that says the same without colour. */
function lookOf(frame: Frame, { functions, ids, hasOwnCode, side, matches }: Props): [string, string] {
  if (matches) return matches[frame.func] ? ["match", "● "] : ["plain", ""];
  if (side) {
    const [old, now] = oldAndNew(frame, side);
    if (old === now) return ["plain", ""];
    // The square root makes a change of a few percent visible.
    const shade = Math.floor(Math.sqrt(Math.abs(now - old) / Math.max(old, now)) * (SHADES - 0.01));
    return now > old ? [`grown shade-${shade}`, "▲ "] : [`shrunk shade-${shade}`, "▼ "];
  }
  if (frame.func === 0 || STANDS_FOR_OTHERS.test(functions[frame.func].name)) return ["plain", ""];
  const kind = !hasOwnCode ? "warm" : functions[frame.func].isOwn ? "warm own" : "library";
  return [`${kind} shade-${(ids[frame.func] >>> 8) % SHADES}`, ""];
}

const placeOf = ({ row, left, width }: Box): string =>
  `top:${row * ROW_HEIGHT}px;left:${100 * left}%;width:${100 * width}%`;

function pathTo(box: Box): Frame[] {
  const path: Frame[] = [];
  for (let each = box; each.parent; each = each.parent) path.push(each.frame);
  return path.reverse();
}

function neighbour(box: Box, key: string, rows: readonly Box[][]): Box | undefined {
  const row = rows[box.row];
  if (key === "ArrowUp") return box.parent;
  if (key === "ArrowDown") return rows[box.row + 1]?.find(({ parent }) => parent === box);
  return row[row.indexOf(box) + (key === "ArrowLeft" ? -1 : 1)];
}

export function FlameGraph(props: Props): JSX.Element {
  const { top, zoomKey, whole, functions, ids, side, matches, onZoom } = props;
  const viewport = useRef<HTMLDivElement>(null);
  const [scroll, setScroll] = useState({ zoomKey, row: 0 });
  const [cursorId, setCursorId] = useState<number>();
  const firstRow = scroll.zoomKey === zoomKey ? scroll.row : 0;
  useLayoutEffect(() => {
    viewport.current!.scrollTop = 0;
    setScroll({ zoomKey, row: 0 });
    setCursorId((id) => id && 0);
  }, [zoomKey]);

  // The graph grows as it is scrolled, so the depth of the stacks costs nothing.
  const rowCount = firstRow + 2 * ROWS_IN_SIGHT;
  const rows = useMemo(() => layOut(top, ids, rowCount, NARROWEST_PX / innerWidth), [top, rowCount]);
  const boxes = useMemo(
    () => rows.slice(Math.max(0, firstRow - SPARE_ROWS), firstRow + ROWS_IN_SIGHT + SPARE_ROWS).flat(),
    [rows],
  );
  const frames = useMemo(() => {
    const labelled = NARROWEST_LABELLED_PX / innerWidth;
    const drawn = boxes.map((box) => {
      const [look, sign] = lookOf(box.frame, props);
      return (
        <div class={`frame ${look}`} style={placeOf(box)} data-id={box.id}>
          {box.width >= labelled && sign + shortName(functions[box.frame.func].name)}
        </div>
      );
    });
    return <div aria-hidden>{drawn}</div>;
  }, [boxes, matches]);
  const cursor = boxes.find(({ id }) => id === cursorId);

  const boxAt = ({ target }: Event): Box | undefined =>
    boxes.find(({ id }) => String(id) === (target as HTMLElement).dataset.id);

  function onKeyDown(event: TargetedKeyboardEvent<HTMLElement>): void {
    const { key, currentTarget } = event;
    const from = cursor ?? rows[firstRow]?.[0] ?? rows[0][0];
    if (event.altKey || !(key === "Enter" || key.startsWith("Arrow"))) return;
    event.preventDefault();
    if (key === "Enter") return onZoom(pathTo(from));
    const to = neighbour(from, key, rows) ?? from;
    setCursorId(to.id);
    const lowest = (to.row + 1) * ROW_HEIGHT - currentTarget.clientHeight;
    currentTarget.scrollTop = Math.min(to.row * ROW_HEIGHT, Math.max(lowest, currentTarget.scrollTop));
    onScroll(event);
  }

  function onScroll({ currentTarget }: TargetedEvent<HTMLElement>): void {
    const row = Math.floor(currentTarget.scrollTop / ROW_HEIGHT);
    setScroll({ zoomKey, row: row - (row % (SPARE_ROWS / 2)) });
  }

  function figuresOf(frame: Frame): string {
    if (side) return oldAndNew(frame, side).map(withCommas).join(" → ");
    return `${percent(frame.weight / whole)} · ${withCommas(frame.weight)}`;
  }

  return (
    <>
      <div
        ref={viewport}
        class="flame"
        style={{ maxHeight: `${(ROWS_IN_SIGHT + 0.5) * ROW_HEIGHT}px` }}
        role="application"
        aria-label={`Flame graph. ${HELP}`}
        tabIndex={0}
        onKeyDown={onKeyDown}
        onScroll={onScroll}
        onFocus={() => setCursorId((id) => id ?? 0)}
        onMouseMove={(event) => setCursorId(boxAt(event)?.id)}
        onMouseLeave={() => setCursorId(undefined)}
        onClick={(event) => boxAt(event) && onZoom(pathTo(boxAt(event)!))}
      >
        <div style={{ height: `${rows.length * ROW_HEIGHT}px` }}>
          {frames}
          {cursor && <div class="cursor" style={placeOf(cursor)} />}
        </div>
      </div>
      <p class="frame-detail" aria-live="polite">
        {cursor ? (
          <>
            <strong>{figuresOf(cursor.frame)}</strong> <code>{functions[cursor.frame.func].name}</code>
          </>
        ) : (
          <span class="faint">{HELP}</span>
        )}
      </p>
    </>
  );
}
