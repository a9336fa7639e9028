// The sum of several runs, whatever their order. A place is a pair of numbers, which means other code in another
// build. So each build is a module of its own in the sum, and coverage/merging.ts adds those up by source line.
import { diagnostic, type Diagnostic } from "../diagnostics/diagnostic.js";
import { groupBy } from "../state/grouping.js";
import type { Row } from "../state/row.js";
import { compareValues } from "../state/values.js";
import type { SourceFunction } from "../symbols/source-functions.js";
import { isAtBoundary, isPerSite, rowsByModule } from "./context.js";
import { detailsOf, moduleIndex, type ReportModule } from "./modules.js";
import { mergeNames } from "./names/known-functions.js";
import { CHANGED } from "./source-changes.js";
import { sumReports } from "./sum.js";

export interface RunReport {
  readonly rows: readonly Row[];
  readonly modules: readonly ReportModule[];
}

export interface RunsSum extends RunReport {
  readonly warnings: readonly Diagnostic[];
}

/** The rows of one module in one run. */
interface Part {
  readonly rows: readonly Row[];
  readonly module: ReportModule;
  readonly build?: string;
  /** Without the hash that tells builds of one name apart. */
  readonly name?: string;
}

const SHORT_HASH = 8;

const distinct = <T>(items: readonly (T | undefined)[]): T[] =>
  [...new Set(items)].filter((item) => item !== undefined).sort();

function partsOf({ rows: all, modules }: RunReport): Part[] {
  return [...rowsByModule(all)].map(([inRows, rows]) => {
    const module = modules[moduleIndex(modules, inRows)] ?? {};
    const details = detailsOf(module);
    const [build, name] = [details.build?.(), inRows ?? details.file];
    const hash = build?.slice(0, SHORT_HASH);
    const plain = hash && name?.endsWith(`#${hash}`) ? name.slice(0, -`#${hash}`.length) : name;
    return { rows, module, build, name: plain === hash ? undefined : plain };
  });
}

/** A part that does not tell its build, as from a service's log, is of the only build that it can be of. */
function byBuild(parts: readonly Part[]): Part[][] {
  const guessedBuild = ({ name }: Part): string | undefined => {
    const alike = parts.filter((other) => name === undefined || (other.name ?? name) === name);
    const builds = distinct(alike.map(({ build }) => build));
    return builds.length === 1 ? builds[0] : undefined;
  };
  return [...groupBy(parts, (part) => part.build ?? guessedBuild(part) ?? `named ${part.name}`).values()];
}

const LAYOUT = ["script", "name", "type", "fid", "pc", "probe", "fname", "file", "line"] as const;

/** The first part gives the sum the order of its rows and their labels, so the choice must not be the caller's. */
function byLayout({ rows: left }: Part, { rows: right }: Part): number {
  if (left.length !== right.length) return right.length - left.length;
  for (const [at, row] of left.entries()) {
    const field = LAYOUT.find((each) => row[each] !== right[at][each]);
    if (field) return compareValues(String(row[field]), String(right[at][field]));
  }
  return 0;
}

/** Before rows named their script, `latency` kept its longest call in a plain number. */
function withLongestAsMax(row: Row): Row {
  const isLongest = row.name === "longest_ns" && row.type === "u64" && isAtBoundary(row);
  return isLongest && row.script === undefined ? { ...row, type: "max<u64>" } : row;
}

/** A row of an earlier release names no script. It is taken for that of the only script with such a variable. */
function withScripts(
  reports: readonly (readonly Row[])[],
  guessed: Set<string>,
): readonly (readonly Row[])[] {
  if (reports.every((rows) => rows.every(({ script }) => script !== undefined))) return reports;
  const variableOf = (row: Row): string => `${row.name} ${row.type} ${isPerSite(row)}`;
  const variables = [...groupBy(reports.flat(), variableOf)];
  const scripts = new Map(variables.map(([key, rows]) => [key, distinct(rows.map(({ script }) => script))]));
  return reports.map((rows) =>
    rows.map(withLongestAsMax).map((row) => {
      const candidates = row.script === undefined ? scripts.get(variableOf(row)) : undefined;
      if (candidates?.length !== 1) return row;
      guessed.add(row.name);
      return { ...row, script: candidates[0] };
    }),
  );
}

/** A saved report keeps only as much of a function as its rows need. */
function mergeFunctions(all: readonly SourceFunction[]): SourceFunction[] {
  const groups = [...groupBy(all, ({ file, line, name }) => JSON.stringify([file, line, name]))];
  return groups
    .sort(([left], [right]) => compareValues(left, right))
    .map(([, same]) => ({
      ...same.reduce((best, each) => (each.copies.length > best.copies.length ? each : best)),
      symbols: [...new Map(same.flatMap(({ symbols }) => symbols))].sort(compareValues),
    }));
}

function mergeModules(parts: readonly Part[]): ReportModule {
  const modules = parts.map(({ module }) => module);
  const functions = mergeFunctions(modules.flatMap((each) => each.functions ?? []));
  const times = modules.flatMap(({ builtBefore }) => builtBefore ?? []);
  return {
    ...(modules.find((each) => each.sourceMap ?? each.debugFile) ?? modules.find(({ bytes }) => bytes)),
    build: parts.find(({ build }) => build)?.build,
    file: distinct(parts.map(({ name }) => name))[0],
    functions: functions.length > 0 ? functions : undefined,
    names: mergeNames(modules.flatMap(({ names = [] }) => names)),
    advice: modules.find(({ advice }) => advice)?.advice,
    switches: modules.flatMap(({ switches }) => switches ?? []),
    // The last entry of a file wins, and a hash sorts after the mark of a changed file.
    sources: [...new Map(modules.flatMap(({ sources }) => sources ?? []).sort(compareValues))],
    builtBefore: times.length > 0 ? Math.min(...times) : undefined,
  };
}

/** As `exec` names modules: by the file, with the start of the hash where that is not enough. */
function nameAmong({ file, build }: ReportModule, all: readonly ReportModule[]): string | undefined {
  const isClear = file !== undefined && all.filter((other) => other.file === file).length === 1;
  return isClear || !build ? file : [file, build.slice(0, SHORT_HASH)].filter(Boolean).join("#");
}

function warningsOf(modules: readonly ReportModule[], guessed: ReadonlySet<string>): Diagnostic[] {
  const hashes = modules.flatMap(({ sources = [] }) => sources.filter(([, hash]) => hash !== CHANGED));
  const edited = [...groupBy(hashes, ([file]) => file)].flatMap(([file, same]) =>
    same.some(([, hash]) => hash !== same[0][1]) ? [file] : [],
  );
  const warning = (names: readonly string[], message: string, hint: string): Diagnostic[] =>
    names.length > 0 ? [diagnostic("warning", `${message}: ${distinct(names).join(", ")}`, hint)] : [];
  return [
    ...warning(
      edited,
      "the builds are of different texts of a source file, so its lines do not match",
      "sum only reports of one version of the source",
    ),
    ...warning(
      [...guessed],
      "a report of an earlier release does not name its script, so these variables are matched by name",
      "make sure that the script is the same",
    ),
  ];
}

export function sumRuns(runs: readonly RunReport[]): RunsSum {
  if (runs.length === 1) return { ...runs[0], warnings: [] };
  const builds = byBuild(runs.flatMap(partsOf)).map((parts) => parts.sort(byLayout));
  const merged = builds.map(mergeModules);
  const guessed = new Set<string>();
  const sums = builds.map((parts, at) => {
    const isNamed = builds.length > 1 || parts.some(({ rows }) => rows[0].module !== undefined);
    const name = isNamed ? nameAmong(merged[at], merged) : undefined;
    const renamed = parts.map(({ rows }) =>
      rows[0].module === name ? rows : rows.map((row) => ({ ...row, module: name })),
    );
    return { module: { ...merged[at], name }, rows: sumReports(withScripts(renamed, guessed)) };
  });
  sums.sort((left, right) => compareValues(left.module.name ?? "", right.module.name ?? ""));
  const modules = sums.map(({ module }) => module);
  return { rows: sums.flatMap(({ rows }) => rows), modules, warnings: warningsOf(modules, guessed) };
}
