// The tables of a report, as the terminal has them, but uncut.
import type { ComponentChildren, JSX } from "preact";
import { useMemo } from "preact/hooks";
import { repeatCounter } from "../../../state/grouping.js";
import { percent, withCommas } from "../../value-text.js";
import { holdsText, type PageCell, type PageTable } from "../page-data.js";
import { Bar, DataTable, type SortKey, type TableColumn } from "./data-table.js";
import { useKept } from "./hooks.js";
import { FunctionLink, LinkedText } from "./links.js";

type Cells = readonly PageCell[];

/** A histogram for each site can make thousands of tables. */
const TABLES_AT_ONCE = 30;
const isLargeInteger = (text: string): boolean => /^-?[1-9]\d{15,}$/.test(text);

function valueColumns({ columns, texts, isHistogram }: PageTable): TableColumn<Cells>[] {
  const pcColumn = columns.findIndex(({ title }) => title === "pc");
  return columns.map((column, at) => {
    const { title, kind } = column;
    function cell(row: Cells): ComponentChildren {
      const value = row[at];
      if (value === null) return "-";
      if (title === "function" && holdsText(column))
        return <FunctionLink name={texts[value as number]} pc={row[pcColumn]?.toString()} />;
      if (holdsText(column)) return <LinkedText text={texts[value as number]} />;
      if (kind === "id") return value;
      if (typeof value === "string") return isLargeInteger(value) ? withCommas(BigInt(value)) : value;
      return kind === "fraction" ? percent(value) : withCommas(value);
    }
    function sortKey({ [at]: value }: Cells): SortKey {
      if (holdsText(column)) return texts[value as number] ?? "";
      if (typeof value === "string" && isLargeInteger(value)) return BigInt(value);
      const number = typeof value === "string" ? parseFloat(value.replaceAll(",", "")) : (value ?? NaN);
      return Number.isNaN(number) ? -Infinity : number;
    }
    const look = holdsText(column) ? undefined : kind === "id" ? kind : "number";
    return { title, kind: look, cell, sortKey: isHistogram ? undefined : sortKey };
  });
}

function shareColumns({ columns, rows, lead, total }: PageTable): TableColumn<Cells>[] {
  if (lead === undefined) return [];
  const sizeOf = (row: Cells): number => Number(row[lead]);
  const largest = rows.reduce(
    (most, row) => (Number.isFinite(sizeOf(row)) ? Math.max(most, sizeOf(row)) : most),
    columns[lead].kind === "fraction" ? 1 : 0,
  );
  const cell = (row: Cells): JSX.Element => (
    <>
      {total ? percent(sizeOf(row) / total) : ""}
      <Bar fraction={sizeOf(row) / largest} />
    </>
  );
  const heading = total ? "share" : <span class="unseen">{columns[lead].title}, as a bar</span>;
  return [{ title: "share", heading, kind: "share", cell }];
}

export function TableCard({ table, label = table.title, pageSize }: CardProps): JSX.Element {
  const { title, rows, texts, lead, isHistogram, notes } = table;
  const columns = useMemo(() => [...valueColumns(table), ...shareColumns(table)], [table]);
  const isText = table.columns.map(holdsText);
  const keyOf = (row: Cells): string =>
    row
      .map((cell, at) => (isText[at] ? texts[cell as number] : table.columns[at].kind === "id" && cell))
      .join();
  function matcher(wanted: string): (row: Cells) => boolean {
    const matches = texts.map((text) => text.toLowerCase().includes(wanted));
    return (row) => row.some((cell, at) => (isText[at] ? matches[cell as number] : String(cell) === wanted));
  }
  const descends = lead !== undefined && !isHistogram && table.columns[lead].kind !== "fraction";
  return (
    <section class="card narrow">
      <h2>
        <LinkedText text={title} />
      </h2>
      {rows.length > 0 && (
        <DataTable
          {...{ label, columns, rows, keyOf, matcher }}
          sortedBy={descends ? lead : undefined}
          pageSize={isHistogram ? rows.length : pageSize}
        />
      )}
      {notes.map((note) => (
        <p class="note">{note}</p>
      ))}
    </section>
  );
}

interface CardProps {
  readonly table: PageTable;
  /** Where its title does not tell it from others. */
  readonly label?: string;
  readonly pageSize?: number;
}

export function TablesView({ tables }: { readonly tables: readonly PageTable[] }): JSX.Element {
  const [count, setCount] = useKept("tables shown", TABLES_AT_ONCE);
  const repeats = repeatCounter();
  return (
    <>
      {tables.slice(0, count).map((table) => {
        const earlier = repeats(table.title);
        const label = earlier > 0 ? `${table.title} (${earlier + 1})` : table.title;
        return <TableCard key={label} table={table} label={label} />;
      })}
      {count < tables.length && (
        <button onClick={() => setCount(count + TABLES_AT_ONCE)}>
          Show more tables ({withCommas(tables.length - count)} left)
        </button>
      )}
    </>
  );
}
