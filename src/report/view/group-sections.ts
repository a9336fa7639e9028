// A profile with one row for each crate or source file.
import type { Row } from "../../state/row.js";
import type { FormatContext } from "../context.js";
import { groupsOf } from "../names/origins.js";
import { isDrawable, mapStacks } from "../stacks.js";
import { rank, type Cell, type Section } from "./section.js";

/** For a map from stacks to amounts. */
export function groupSections(row: Row, context: FormatContext): Section[] {
  const found = groupsOf(mapStacks(row, context.demangle).filter(isDrawable), context);
  if (!found) return [];
  const columns = [
    { title: found.by, kind: "path" },
    { title: "self", kind: "amount" },
  ] as const;
  const rows = found.groups.map(({ name, self }): Cell[] => [name, self]);
  const title = `${row.name} by ${found.by}`;
  return [{ kind: "ranking", title, columns, rows, lead: rank(columns, rows), notes: [] }];
}
