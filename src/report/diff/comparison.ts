// What has changed between the reports of two builds.
import { groupBy } from "../../state/grouping.js";
import { addExactly, compareValues, type Numeric } from "../../state/values.js";
import { byModule } from "../context.js";
import { coverageOf, ownOrAll, totalsOf, type Ratio } from "../coverage/files.js";
import { contextOf } from "../render.js";
import type { Profile } from "../stacks.js";
import type { RunReport } from "../sum-runs.js";
import { measuresOf } from "../view/coverage-sections.js";
import { figuresOf, type Figures } from "./figures.js";

/** An integer is a `bigint` only from 2^53 on. */
export interface Change<Figure = Numeric> {
  /** The variable. Where two have one name, its type or its script follows in brackets. */
  readonly name: string;
  readonly old: Figure;
  readonly new: Figure;
}

export interface Diff {
  readonly version: 1;
  /** `null` where a report lacks the variable. */
  readonly totals: readonly Change<Numeric | null>[];
  /** Their own figures, without their callees'. For each variable, the largest change comes first. */
  readonly functions: readonly (Change & { readonly function: string })[];
  /** Likewise, of the maps that are keyed by something else. */
  readonly entries: readonly (Change & { readonly key: string })[];
  /** The source's `lines`, `branches` and `functions`, if both reports tell of them. */
  readonly coverage: readonly Change<Ratio>[];
}

export interface Comparison extends Diff {
  readonly profiles: readonly Change<Profile["stacks"]>[];
}

export const changeOf = ({ old, new: now }: Change): Numeric => addExactly(now, -old);

const sizeOf = (change: Change): number => Math.abs(Number(changeOf(change))) || 0;

const plain = (figure: Numeric): Numeric => (Number.isSafeInteger(Number(figure)) ? Number(figure) : figure);

/** A script may have been edited between the builds, so its identity counts only where a report has two namesakes. */
function pairs(old: readonly Figures[], now: readonly Figures[]): Change<Figures | undefined>[] {
  return [...groupBy([...old, ...now], ({ name }) => name)].flatMap(([name, namesakes]) => {
    const byType = groupBy(namesakes, ({ type }) => type);
    return [...byType].flatMap(([type, alike]) => {
      const isClear = [old, now].every((side) => alike.filter((each) => side.includes(each)).length <= 1);
      return [...groupBy(alike, ({ script }) => (isClear ? undefined : script))].map(([script, own]) => {
        const mark = isClear ? byType.size > 1 && type : `script ${script}`;
        return {
          name: mark ? `${name} (${mark})` : name,
          old: own.find((each) => old.includes(each)),
          new: own.find((each) => now.includes(each)),
        };
      });
    });
  });
}

function partChanges(pair: Change<Figures>, among: "functions" | "entries"): [part: string, Change][] {
  const [old, now] = [pair.old[among], pair.new[among]];
  return [...new Set([...old.keys(), ...now.keys()])]
    .map((part): [string, Change] => [
      part,
      { name: pair.name, old: plain(old.get(part) ?? 0), new: plain(now.get(part) ?? 0) },
    ])
    .filter(([, change]) => change.old !== 0 || change.new !== 0)
    .sort(([first, left], [second, right]) => sizeOf(right) - sizeOf(left) || compareValues(first, second));
}

export function compare(oldReport: RunReport, newReport: RunReport): Comparison {
  const sides = [oldReport, newReport].map(({ rows, modules }) => byModule(rows, contextOf(modules)));
  const all = pairs(figuresOf(sides[0]), figuresOf(sides[1]));
  const shared = all.filter((pair): pair is Change<Figures> => !!pair.old && !!pair.new);
  const totalOf = (figures?: Figures): Numeric | null =>
    figures?.total === undefined ? null : plain(figures.total);
  const coverage = sides.map((reports) => coverageOf(reports));
  const [oldCoverage, newCoverage] = coverage.map(({ files }) => totalsOf(ownOrAll(files)));
  return {
    version: 1,
    totals: all.map((pair) => ({ name: pair.name, old: totalOf(pair.old), new: totalOf(pair.new) })),
    functions: shared
      .flatMap((pair) => partChanges(pair, "functions"))
      .map(([part, { name, ...figures }]) => ({ name, function: part, ...figures })),
    entries: shared
      .flatMap((pair) => partChanges(pair, "entries"))
      .map(([key, { name, ...figures }]) => ({ name, key, ...figures })),
    coverage: measuresOf(coverage[0])
      .filter((name) => measuresOf(coverage[1]).includes(name))
      .map((name) => ({ name, old: oldCoverage[name], new: newCoverage[name] })),
    profiles: shared.map((pair) => ({ name: pair.name, old: pair.old.stacks, new: pair.new.stacks })),
  };
}
