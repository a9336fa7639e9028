// The answer in a few figures, chosen by what the report holds.
import { printable } from "../../diagnostics/render.js";
import { titleIn } from "../context.js";
import { counted, percent, withCommas } from "../value-text.js";
import type { Section } from "../view/section.js";
import type { PageCoverage, PageFigure, PageLatency, PageProfile, PageTable } from "./page-data.js";
import { durationText, estimateText, headingOf, quantileOf, sizeText, sum } from "./units.js";

export const MOST_FIGURES = 6;

function amountFigure(name: string, value: number | bigint): PageFigure {
  const isSize = /(^|_|: )bytes(_|$)/.test(name) && value >= 1024;
  return isSize
    ? { label: headingOf(name), value: sizeText(Number(value)), detail: `${withCommas(value)} bytes` }
    : { label: headingOf(name), value: withCommas(value) };
}

export function latencyFigures(latencies: readonly PageLatency[]): PageFigure[] {
  const exports = latencies.filter(({ side }) => side === "export");
  if (exports.length === 0) return [];
  const [calls, failures] = [
    sum(exports.map(({ calls }) => calls)),
    sum(exports.map((each) => each.failures)),
  ];
  const tails = exports.map((each) => quantileOf(each, 0.99) ?? -1);
  const slowest = tails.reduce((best, tail, at) => (tail > tails[best] ? at : best), 0);
  const times = [
    { label: "Time in exports", value: durationText(sum(exports.map(({ total }) => total))) },
    {
      label: "Worst 99th percentile",
      value: estimateText(tails[slowest]),
      detail: exports[slowest].name,
    },
  ];
  return [
    { label: "Calls", value: withCommas(calls), detail: `of ${counted(exports.length, "export")}` },
    { label: "Failures", value: withCommas(failures) },
    ...(tails[slowest] >= 0 ? times : []),
  ];
}

export function profileFigures(profiles: readonly PageProfile[]): PageFigure[] {
  const totals = profiles.map(({ name, tree }) => amountFigure(name, sum(tree.weights)));
  if (profiles.length !== 1) return totals;
  const [{ functions, tree }] = profiles;
  const own = new Float64Array(functions.length);
  tree.functions.forEach((func, node) => (own[func] += tree.weights[node]));
  const top = own.reduce((best, weight, func) => (weight > own[best] ? func : best), 0);
  if (top === 0) return totals;
  const share = percent(own[top] / sum(tree.weights));
  return [
    ...totals,
    { label: "Heaviest function", value: share, detail: functions[top].name },
    { label: "Functions", value: withCommas(new Set(tree.functions).size - 1) },
  ];
}

/** Of the user's own files, if there are any. */
export function coverageFigures({ measures, files }: PageCoverage): PageFigure[] {
  const own = files.filter(({ isOwn }) => isOwn);
  return measures.flatMap((measure, at) => {
    const ratios = (own.length > 0 ? own : files).map(({ ratios }) => ratios[at]);
    const [hit, found] = [sum(ratios.map(([hit]) => hit)), sum(ratios.map(([, found]) => found))];
    const detail = `${withCommas(hit)} of ${withCommas(found)}${own.length > 0 ? " in your files" : ""}`;
    return found > 0 ? [{ label: `${headingOf(measure)} covered`, value: percent(hit / found), detail }] : [];
  });
}

/** The numbers among a script's variables, and summaries in words, whose first clause is the figure. */
export function scalarFigures(sections: readonly Section[]): PageFigure[] {
  return sections.flatMap(({ kind, title, columns, rows }) =>
    (kind === "scalars" ? rows : []).flatMap(([name, cell]) => {
      const label = printable(titleIn(title || undefined, String(name)));
      if (typeof cell !== "string") return [amountFigure(label, cell!)];
      const [value, detail] = printable(cell).split(", ");
      return columns[1].kind === "text" ? [{ label: headingOf(label), value, detail }] : [];
    }),
  );
}

/** For a report that has nothing else to say: the sum of each table, and what leads it. */
export function tableFigures(tables: readonly PageTable[]): PageFigure[] {
  return tables.flatMap(({ title, columns, lead, total, isHistogram }) => {
    if (!total || isHistogram || !Number.isSafeInteger(total)) return [];
    const isMap = /^value\b/.test(columns[lead!].title);
    const label = headingOf(isMap ? title : columns[lead!].title);
    return [{ label, value: withCommas(total), detail: isMap ? "in all" : title }];
  });
}
