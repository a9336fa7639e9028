// Maps that tell of source lines, with one row for each line.
import { groupBy } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import type { MapValue, Numeric } from "../../state/values.js";
import { parseFrame } from "../../symbols/source-frames.js";
import { briefPath, type FormatContext } from "../context.js";
import { mapStacks, weightOf } from "../stacks.js";
import { ranking, type Cell, type Section } from "./section.js";

/** The line that matters is seldom the innermost: that is within `strdup`, `operator new` or `Vec`. */
export function lineSections(row: Row, context: FormatContext): Section[] {
  const { demangle, ownPath, isWanted } = context;
  const stacks = mapStacks(row, demangle).map(({ frames: texts, weight }) => {
    const frames = texts.map(parseFrame);
    const matters = (file: string): unknown => isWanted?.(file) ?? ownPath?.(file);
    const own = frames.findLastIndex(({ source }) => source && matters(source.file));
    const located = frames.findLastIndex(({ source }) => source);
    const at = own >= 0 ? own : Math.max(0, located);
    const { name, source } = frames[at];
    const place = source ? `${briefPath(source.file, context)}:${source.line}` : "";
    return { cells: [name, place, frames[at + 1]?.name ?? ""], weight };
  });
  const rows = [...groupBy(stacks, ({ cells }) => cells.join("\n")).values()].map((same): Cell[] => [
    ...same[0].cells,
    weightOf(same),
  ]);
  const columns = [
    { title: "function", kind: "text" },
    { title: "source", kind: "path" },
    { title: "calling", kind: "text" },
    { title: "value", kind: "amount" },
  ] as const;
  return rows.length > 0 ? [ranking(row.name, columns, rows)] : [];
}

/** For a map of which `isAtLine` holds. It is empty for a module without lines, and then not worth a table. */
export function atLineSections({ name, value }: Row, context: FormatContext): Section[] {
  const rows = [...(value as MapValue)].flatMap(([key, weight]): Cell[][] => {
    const [symbol, file, line] = key as [string, string, number];
    const source = line > 0 ? `${briefPath(file, context)}:${line}` : "";
    return context.isWanted?.(file) === false ? [] : [[context.demangle(symbol), source, weight as Numeric]];
  });
  const columns = [
    { title: "function", kind: "text" },
    { title: "source", kind: "path" },
    { title: "self", kind: "amount" },
  ] as const;
  return rows.length > 0 ? [ranking(name.replace(/_at_line$/, " by line"), columns, rows)] : [];
}
