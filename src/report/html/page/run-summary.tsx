// What was run, how it ended, and what went wrong.
import type { JSX } from "preact";
import type { Diagnostic } from "../../../diagnostics/diagnostic.js";
import { groupBy } from "../../../state/grouping.js";
import type { RunDescription } from "../../run-description.js";
import { counted } from "../../value-text.js";
import { LinkedText } from "./links.js";

const [RUNS_IN_SIGHT, NOTES_IN_SIGHT] = [3, 6];

const isError = ({ severity }: Diagnostic): boolean => severity === "error";

/** Undefined while the program runs. */
function endingOf({ status, diagnostics = [] }: RunDescription): [text: string, mood: string] | undefined {
  if (diagnostics.some(isError)) return [status ? `✕ Failed, with exit status ${status}` : "✕ Failed", "bad"];
  if (status === undefined) return undefined;
  return status === 0 ? ["✓ Ran to its end", "good"] : [`✕ Ended with exit status ${status}`, "bad"];
}

/** The first `count` of `items`, and the rest on request. */
function Folded({ items, count }: { readonly items: JSX.Element[]; readonly count: number }): JSX.Element {
  if (items.length <= count + 1) return <>{items}</>;
  return (
    <>
      {items.slice(0, count)}
      <details>
        <summary>{items.length - count} more</summary>
        {items.slice(count)}
      </details>
    </>
  );
}

interface RunsProps {
  readonly runs: readonly RunDescription[];
  /** The page's, which need not be said again. */
  readonly title: string;
}

export function Runs({ runs: all, title }: RunsProps): JSX.Element {
  const runs = all.filter((run) => run.program ?? run.probes ?? endingOf(run));
  const alike = [
    ...groupBy(runs, (run) => JSON.stringify([run.program, run.probes, endingOf(run)])).values(),
  ];
  const hasFailed = ([run]: RunDescription[]): number => Number(endingOf(run)?.[1] === "bad");
  const lines = alike
    .sort((left, right) => hasFailed(right) - hasFailed(left))
    .map((same) => {
      const [{ program, probes = [] }, ending] = [same[0], endingOf(same[0])];
      return (
        <p class="run">
          {ending && <span class={`badge ${ending[1]}`}>{ending[0]}</span>}
          {runs.length > 1 && <span>{counted(same.length, "run")} of</span>}
          {program && (program !== title || runs.length > 1) && <code>{program}</code>}
          {probes.length > 0 && <span>with</span>}
          {probes.map((probe) => (
            <code>{probe}</code>
          ))}
        </p>
      );
    });
  return (
    <div class="runs">
      <Folded items={lines} count={RUNS_IN_SIGHT} />
    </div>
  );
}

/** Messages put names and options between backticks. */
function Message({ text }: { readonly text: string }): JSX.Element {
  const parts = text.split(/`([^`]+)`/);
  return <>{parts.map((part, at) => (at % 2 ? <code>{part}</code> : <LinkedText text={part} />))}</>;
}

function Problem({ severity, message, position, notes = [], hint }: Diagnostic): JSX.Element {
  const excerpt = position ? [`${position.file}:${position.line}: ${position.lineText}`] : [];
  const lines = [...excerpt, ...notes].map((note) => (
    <p class="trace">
      <LinkedText text={note} />
    </p>
  ));
  return (
    <div class={`problem ${severity}`}>
      <p>
        <strong>{severity === "error" ? "Error" : "Warning"}:</strong> <Message text={message} />
      </p>
      <Folded items={lines} count={NOTES_IN_SIGHT} />
      {hint && (
        <p class="hint">
          Hint: <Message text={hint} />
        </p>
      )}
    </div>
  );
}

/** Each once, and errors first. */
export function Problems({ runs }: { readonly runs: readonly RunDescription[] }): JSX.Element {
  const all = groupBy(
    runs.flatMap(({ diagnostics = [] }) => diagnostics),
    (each) => JSON.stringify(each),
  );
  return (
    <>
      {[...all]
        .sort(([, [left]], [, [right]]) => Number(isError(right)) - Number(isError(left)))
        .map(([key, [diagnostic]]) => (
          <Problem key={key} {...diagnostic} />
        ))}
    </>
  );
}
