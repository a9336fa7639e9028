// One function of a profile: who calls it, what it calls, and its lines.
import type { JSX } from "preact";
import { useContext, useMemo } from "preact/hooks";
import { percent, withCommas } from "../../../value-text.js";
import type { PageFunction, PageLine, PageLineWeight, PageListing, PageProfile } from "../../page-data.js";
import { sum } from "../../units.js";
import { Listing } from "../code/listing.js";
import { amountColumns, DataTable } from "../data-table.js";
import { ChoiceLink, keyOf, PlaceLink, TargetsContext } from "../links.js";
import type { CallTree, Edge, FunctionWeight } from "./call-tree.js";

const ROWS_IN_SIGHT = 6;
/** Only a function's first line is known, and those that have a figure. */
const [LINES_BEFORE, LINES_AFTER, LEAST_LINES] = [2, 2, 16];

interface Props {
  readonly profile: PageProfile;
  readonly functions: readonly PageFunction[];
  readonly tree: CallTree;
  readonly weights: FunctionWeight;
}

function excerptOf(listing: PageListing, start: number, weights: readonly PageLineWeight[]): PageListing {
  const figures = new Map(listing.isStale ? [] : weights.map(([, , line, weight]) => [line, weight]));
  const last = [...figures.keys()].reduce(
    (most, line) => Math.max(most, line + LINES_AFTER),
    start + (figures.size > 0 ? 0 : LEAST_LINES),
  );
  const lines = listing.lines
    .slice(Math.max(0, start - 1 - LINES_BEFORE), last)
    .map(([line, , text]): PageLine => [line, figures.get(line) ?? null, text]);
  return { ...listing, measure: "", hasFlags: false, lines };
}

function Lines({ profile, functions, weights: { func, total } }: Props): JSX.Element {
  const { file = "", line } = functions[func];
  const listing = useContext(TargetsContext).listings.get(file);
  const lines = useMemo(
    () => profile.lines.filter(([owner]) => owner === func).sort((left, right) => right[3] - left[3]),
    [profile, func],
  );
  const here = useMemo(() => lines.filter((each) => each[1] === file && each[2] >= line!), [lines]);
  const excerpt = useMemo(() => listing && excerptOf(listing, line!, here), [listing, here]);
  const holdCalls = profile.lineTables.length > 0;
  // From the profile itself, since "Only my code" adds the work of libraries to a function but not to its lines.
  const self = useMemo(
    () => sum(profile.tree.weights.filter((_, node) => profile.tree.functions[node] === func)),
    [lines],
  );
  const placed = sum(lines.map(([, , , weight]) => weight));
  const whole = holdCalls ? total : Math.max(self, placed);
  const meaning = holdCalls ? "with the calls on each line" : "without the calls on each line";
  return (
    <>
      {(excerpt || lines.length > 0) && (
        <h3>Source {lines.length > 0 && <span class="note">{meaning}</span>}</h3>
      )}
      {excerpt && (
        <Listing key={keyOf(functions[func])} listing={excerpt} start={here[0]?.[2] ?? line} whole={whole} />
      )}
      {!holdCalls && placed > 0 && placed < self && (
        <p class="note">The compiler gave no line to {percent(1 - placed / self)} of its own work.</p>
      )}
      {file && !listing && (
        <p class="note">The page lacks its source. --source-root DIR embeds the files under DIR.</p>
      )}
      {listing?.isStale && <p class="note">The file has changed since the build, so it has no figures.</p>}
      {lines.length > (excerpt && !listing?.isStale ? here.length : 0) && (
        <DataTable
          label={`Lines of ${functions[func].name}`}
          columns={[
            { title: "Heaviest lines", cell: ([, file, line]) => <PlaceLink file={file} line={line} /> },
            ...amountColumns<PageLineWeight>("Share", ([, , , weight]) => weight, whole),
          ]}
          rows={lines}
          keyOf={([, file, line]) => `${file}:${line}`}
          pageSize={ROWS_IN_SIGHT}
        />
      )}
    </>
  );
}

export function FunctionView(props: Props): JSX.Element {
  const { functions, tree, weights } = props;
  const { func, self, total } = weights;
  const { name, module, file, line } = functions[func];
  const [callers, callees] = useMemo(() => [tree.callersOf(func), tree.calleesOf(func)], [tree, func]);
  const edges = (title: string, rows: readonly Edge[]): JSX.Element => (
    <DataTable
      label={`${title} of ${name}`}
      columns={[
        {
          title,
          cell: (edge) => (edge.func === 0 ? "(the host)" : <ChoiceLink func={functions[edge.func]} />),
        },
        ...amountColumns<Edge>("Share of its total", ({ weight }) => weight, total),
      ]}
      rows={rows}
      keyOf={(edge) => keyOf(functions[edge.func])}
      pageSize={ROWS_IN_SIGHT}
    />
  );
  const amount = (label: string, weight: number): JSX.Element => (
    <span>
      {label} <strong>{percent(weight / tree.total)}</strong> <span class="faint">{withCommas(weight)}</span>
    </span>
  );
  return (
    <section class="card function" aria-label="The chosen function">
      <h2>
        <code>{name}</code>
      </h2>
      <p class="facts">
        {amount("Self", self)}
        {amount("Total", total)}
        {module && <span>in {module}</span>}
        {file && <PlaceLink file={file} line={line} />}
      </p>
      <Lines {...props} />
      {edges("Callers", callers)}
      {callees.length > 0 && edges("Callees", callees)}
      {callers.some((edge) => edge.func === func) && (
        <p class="note">It calls itself, so these shares overlap.</p>
      )}
    </section>
  );
}
