// The report of `-p unused`: the functions that never ran, and how much of the module they are.
import { groupByAll } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { functionName, isPerSite, type FormatContext } from "../context.js";
import { counted, percent, withCommas } from "../value-text.js";
import { groupSections } from "./group-sections.js";
import { ranking, type Column, type Section } from "./section.js";
import { sourceText } from "./site-groups.js";

const isSize = ({ name, type }: Row): boolean => name === "code_bytes" && type === "max<u32>";
const isFlag = ({ name, type }: Row): boolean => name === "ran" && type === "bool";
const bytesIn = (sizes: readonly Row[]): number => sizes.reduce((sum, { value }) => sum + Number(value), 0);

/** The rows of each probe on `wasm:func:entry` that has just those two variables, and all other rows. */
export function splitUse(rows: readonly Row[]): { uses: Row[][]; others: readonly Row[] } {
  if (!rows.some(isSize)) return { uses: [], others: rows };
  const isUse = (own: readonly Row[]): boolean =>
    own.some(isSize) &&
    own.some(isFlag) &&
    own.every((row) => isPerSite(row) && (isSize(row) || isFlag(row)));
  const probes = groupByAll(rows, ({ script, probe }) => [script, probe]);
  return { uses: probes.filter(isUse), others: probes.filter((own) => !isUse(own)).flat() };
}

export function unusedSections(rows: readonly Row[], context: FormatContext): Section[] {
  const ran = new Set(rows.filter((row) => isFlag(row) && row.value).map(({ fid }) => fid));
  const sizes = rows.filter(isSize);
  const unused = sizes.filter(({ fid }) => !ran.has(fid));
  const [bytes, all] = [bytesIn(unused), bytesIn(sizes)];
  const summary: Section = {
    kind: "scalars",
    title: "",
    columns: [
      { title: "variable", kind: "text" },
      { title: "value", kind: "text" },
    ],
    rows: [
      ["never ran", `${withCommas(unused.length)} of ${counted(sizes.length, "function")}`],
      [
        "unused code",
        `${withCommas(bytes)} of ${withCommas(all)} bytes, ${percent(bytes / all)} of the module's code`,
      ],
    ],
    notes: [],
  };
  if (unused.length === 0) return [summary];

  const nameOf = (row: Row): string => functionName(row, context.demangle);
  const stacks = unused.map((row) => ({ frames: [nameOf(row)], weight: Number(row.value) }));
  const hasSource = unused.some(({ file }) => file !== undefined);
  const columns: Column[] = [
    { title: "function", kind: "text" },
    { title: "bytes", kind: "amount" },
    ...(hasSource ? [{ title: "source", kind: "path" } as const] : []),
  ];
  const cells = unused.map((row) => [
    nameOf(row),
    Number(row.value),
    ...(hasSource ? [sourceText(row, context)] : []),
  ]);
  return [
    summary,
    ...groupSections("unused code", stacks, context, "bytes"),
    ranking("functions that never ran", columns, cells),
  ];
}
