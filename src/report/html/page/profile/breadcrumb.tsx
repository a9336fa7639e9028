import type { JSX } from "preact";
import { navigate } from "../address.js";
import { useKept, useKeys } from "../hooks.js";
import { shortName } from "../short-names.js";

const LAST_SHOWN = 4;

interface Props {
  /** From the root to the frame that fills the graph. */
  readonly names: readonly string[];
  /** The `zoom` of the address that stops at this position. */
  readonly zoomAt: (position: number) => string;
}

export function Breadcrumb({ names, zoomAt }: Props): JSX.Element {
  const [isWhole, setWhole] = useKept("whole breadcrumb", false);
  const zoomOut = (): void => navigate({ zoom: undefined });
  useKeys({ Escape: zoomOut });
  const hidden = isWhole ? 0 : Math.max(0, names.length - 1 - LAST_SHOWN);
  const crumb = (position: number): JSX.Element => (
    <li key={position}>
      <button
        class="link"
        title={names[position]}
        aria-current={position === names.length - 1 || undefined}
        onClick={() => navigate({ zoom: zoomAt(position) })}
      >
        {shortName(names[position])}
      </button>
    </li>
  );
  return (
    <div class="breadcrumb">
      <button aria-disabled={names.length === 1} aria-keyshortcuts="Escape" onClick={zoomOut}>
        Zoom out
      </button>
      <ol aria-label="Zoom">
        {crumb(0)}
        {hidden > 0 && (
          <li>
            <button class="link" onClick={() => setWhole(true)}>
              {hidden} more
            </button>
          </li>
        )}
        {[...names.keys()].slice(1 + hidden).map(crumb)}
      </ol>
    </div>
  );
}
