// A table that sorts and filters its data and draws one page of it, so the number of rows does not matter.
import type { ComponentChildren, JSX } from "preact";
import { useMemo } from "preact/hooks";
import { repeatCounter } from "../../../state/grouping.js";
import { percent, withCommas } from "../../value-text.js";
import { useKept } from "./hooks.js";

export type SortKey = string | number | bigint;

export interface TableColumn<Row> {
  readonly title: string;
  readonly heading?: ComponentChildren;
  readonly cell: (row: Row) => ComponentChildren;
  /** Without one, the table cannot be sorted by it. */
  readonly sortKey?: (row: Row) => SortKey;
  /** A `number` is sorted from the largest, and an `id` from the least. */
  readonly kind?: "number" | "id" | "share" | "picture";
  /** A phone leaves it out. */
  readonly isMinor?: boolean;
}

interface Props<Row> {
  /** Names it for screen readers, and keeps its order and filter. */
  readonly label: string;
  readonly columns: readonly TableColumn<Row>[];
  readonly rows: readonly Row[];
  /** Tells a row from others across the updates of a live page. */
  readonly keyOf: (row: Row) => string;
  /** The column by which `rows` descend already. */
  readonly sortedBy?: number;
  readonly pageSize?: number;
  /** With it, a table of several pages has a field to filter by. */
  readonly matcher?: (lowerCaseText: string) => (row: Row) => boolean;
  readonly isChosen?: (row: Row) => boolean;
}

interface Order {
  readonly column: number;
  readonly ascends: boolean;
}

function sorted<Row>(rows: readonly Row[], sortKey: (row: Row) => SortKey, ascends: boolean): Row[] {
  const direction = ascends ? 1 : -1;
  return rows
    .map((row) => ({ row, key: sortKey(row) }))
    .sort((left, right) => direction * (left.key < right.key ? -1 : Number(left.key > right.key)))
    .map(({ row }) => row);
}

const classOf = ({ kind, isMinor }: Pick<TableColumn<unknown>, "kind" | "isMinor">): string =>
  `${kind ?? "text"}${isMinor ? " minor" : ""}`;

export function DataTable<Row>(props: Props<Row>): JSX.Element {
  const { label, columns, rows, keyOf, sortedBy, pageSize = 20, matcher, isChosen } = props;
  const [order, setOrder] = useKept<Order | undefined>(`order of ${label}`, undefined);
  const [filter, setFilter] = useKept(`filter of ${label}`, "");
  const [wantedPage, setPage] = useKept(`page of ${label}`, 0);
  const ordered = useMemo(() => {
    const sortKey = order && columns[order.column]?.sortKey;
    return sortKey ? sorted(rows, sortKey, order.ascends) : rows;
  }, [rows, order]);
  const matching = useMemo(
    () => (filter && matcher ? ordered.filter(matcher(filter.toLowerCase())) : ordered),
    [ordered, filter],
  );
  const lastPage = Math.max(0, Math.ceil(matching.length / pageSize) - 1);
  const page = Math.min(wantedPage, lastPage);
  const shown = matching.slice(page * pageSize, (page + 1) * pageSize);
  const shownOrder = order ?? { column: sortedBy, ascends: false };

  function heading(column: TableColumn<Row>, index: number): JSX.Element {
    const isSorted = shownOrder.column === index;
    const sort = (): void => {
      const ascends = isSorted ? !shownOrder.ascends : column.kind === undefined || column.kind === "id";
      setOrder({ column: index, ascends });
      setPage(0);
    };
    const direction = shownOrder.ascends ? "ascending" : "descending";
    return (
      <th scope="col" class={classOf(column)} aria-sort={isSorted ? direction : undefined}>
        {column.sortKey ? <button onClick={sort}>{column.title}</button> : (column.heading ?? column.title)}
      </th>
    );
  }

  // A disabled button would lose the focus.
  const turn = (text: string, to: number): JSX.Element => (
    <button aria-disabled={to === page} onClick={() => setPage(to)}>
      {text}
    </button>
  );
  const repeats = repeatCounter();
  const range = `${withCommas(page * pageSize + 1)}–${withCommas(page * pageSize + shown.length)}`;
  return (
    <div class="data-table">
      <div class="scrolls" tabIndex={0} role="group" aria-label={label}>
        <table>
          <thead>
            <tr>{columns.map(heading)}</tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr key={`${repeats(keyOf(row))} ${keyOf(row)}`} aria-current={isChosen?.(row) || undefined}>
                {columns.map((column) => (
                  <td class={classOf(column)}>{column.cell(row)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {(rows.length > pageSize || filter) && (
        <div class="controls pager">
          {matcher && (
            <input
              type="search"
              placeholder="Filter"
              aria-label={`Filter ${label}`}
              value={filter}
              onInput={({ currentTarget }) => (setFilter(currentTarget.value), setPage(0))}
            />
          )}
          <span class="note">
            {shown.length > 0 ? `${range} of ${withCommas(matching.length)}` : "No match"}
          </span>
          {turn("Previous", Math.max(0, page - 1))}
          {turn("Next", Math.min(lastPage, page + 1))}
        </div>
      )}
    </div>
  );
}

/** Its length is `fraction` of its track. */
export function Bar({ fraction }: { readonly fraction: number }): JSX.Element {
  const width = `${Math.max(0, Math.min(100, 100 * fraction)) || 0}%`;
  return (
    <span class="bar">
      <span style={{ width }} />
    </span>
  );
}

export function Share({ fraction }: { readonly fraction: number }): JSX.Element {
  return (
    <>
      <span class="percent">{percent(fraction || 0)}</span>
      <Bar fraction={fraction} />
    </>
  );
}

/** The two columns of an amount: itself, and its share in `whole`. */
export function amountColumns<Row>(
  title: string,
  amountOf: (row: Row) => number,
  whole: number,
): TableColumn<Row>[] {
  return [
    { title, kind: "share", sortKey: amountOf, cell: (row) => <Share fraction={amountOf(row) / whole} /> },
    {
      title: "",
      heading: <span class="unseen">{title}, in figures</span>,
      kind: "number",
      isMinor: true,
      cell: (row) => <span class="faint">{withCommas(amountOf(row))}</span>,
    },
  ];
}
