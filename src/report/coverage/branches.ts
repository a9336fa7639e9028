// Reads the rows of `-p branches` as the ways that each branch went.
import { groupBy } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { addExactly, isNumeric, type MapValue, type Numeric } from "../../state/values.js";
import type { ModuleDetails } from "../context.js";

export interface Branch {
  /** For its place. */
  readonly row: Row;
  /** How often it went each way. */
  readonly ways: readonly Numeric[];
}

const TWO_WAYS = /:opcode:(if|br_if):/;
const MOST_SLOTS = 65_521;

export const isSwitchRow = ({ name, type, probe }: Row): boolean =>
  name === "slots" && type === "map<u32,u64>" && /:opcode:br_table:/.test(probe ?? "");

const isTwoWayRow = ({ name, value, probe }: Row): boolean =>
  (name === "taken" || name === "total") && isNumeric(value) && TWO_WAYS.test(probe ?? "");

/** Slots that lead to one place are one way, as two `case` labels on one statement are. */
function waysOfSwitch(row: Row, waysAt: ModuleDetails["waysAt"]): Numeric[] {
  const wayOfSlot = waysAt?.(row.fid!, row.pc!);
  const ways: Numeric[] = [];
  for (const way of wayOfSlot ?? []) ways[way] = 0;
  for (const [slot, count] of row.value as MapValue) {
    const way = wayOfSlot?.[slot as number] ?? Math.min(slot as number, MOST_SLOTS);
    ways[way] = addExactly(ways[way] ?? 0, count as Numeric);
  }
  return Array.from(ways, (count) => count ?? 0);
}

/**
 * The instances of a template, or the copies of a static function, repeat its branches. Where they have the same
 * branches on a line, those are added up. Inlined ones stay apart, since an optimiser may have turned them round.
 */
export function mergeCopies(branches: readonly Branch[], { functions }: ModuleDetails): Branch[] {
  const sources = new Map<number, number>();
  functions?.()?.forEach(({ copies }, position) => {
    for (const copy of copies) if (copy.length === 1) sources.set(copy[0], position);
  });
  const onLines = groupBy(branches, ({ row }) => `${row.fid} ${row.line} ${row.file}`).values();
  const alike = groupBy(onLines, (own) => {
    const { fid, file, line } = own[0].row;
    return `${sources.get(fid!) ?? `#${fid}`} ${own.map(({ ways }) => ways.length)} ${line} ${file}`;
  });
  return [...alike.values()].flatMap(([first, ...rest]) =>
    first.map(({ row, ways }, at) => ({
      row,
      ways: ways.map((count, way) =>
        rest.reduce((sum, other) => addExactly(sum, other[at].ways[way]), count),
      ),
    })),
  );
}

/** The branches, and the rows that tell of none. */
export function splitBranches(
  rows: readonly Row[],
  { waysAt }: ModuleDetails,
): { branches: Branch[]; others: Row[] } {
  const [branches, others]: [Branch[], Row[]] = [[], []];
  for (let at = 0; at < rows.length; at++) {
    const [row, next] = [rows[at], rows[at + 1]];
    const isPair =
      row.name === "taken" &&
      next?.name === "total" &&
      next.fid === row.fid &&
      next.pc === row.pc &&
      isTwoWayRow(row) &&
      isTwoWayRow(next);
    if (isPair) {
      const [taken, total] = [row.value as Numeric, rows[++at].value as Numeric];
      branches.push({ row, ways: [taken, total > taken ? addExactly(total, -taken) : 0] });
    } else if (isSwitchRow(row)) branches.push({ row, ways: waysOfSwitch(row, waysAt) });
    else others.push(row);
  }
  return { branches: branches.filter(({ ways }) => ways.length > 1), others };
}
