// From a rule of the provider `source` to its sites in one module.
import { posix } from "node:path";
import { didYouMean } from "../../../diagnostics/suggest.js";
import type { Scope } from "../../../symbols/dwarf/index.js";
import { shortNamesOf } from "../../../symbols/short-names.js";
import type { FunctionCopy, SourceProgram } from "../../../symbols/program/index.js";
import { indexFrom } from "../../../symbols/program/prologue.js";
import { sourceNameOf } from "../../../symbols/source-functions.js";
import type { Event } from "../../events/events.js";
import { globMatcher } from "../../events/glob.js";
import { SOURCE_ENTRY, SOURCE_LINE } from "../../events/source-events.js";
import type { FixedSite } from "../program.js";

/** The third and fourth parts of a rule: a function and a mode, or a file and a line. */
export type Target = readonly [subject: string, detail: string];

export interface SourceSite extends FixedSite {
  readonly event: Event;
  /** The inlined call that the site belongs to. Without one, it belongs to the Wasm function. */
  readonly call?: Scope;
  /** At an entry or an exit: where the function is entered. */
  readonly copy?: FunctionCopy;
}

/** Of the function of the source that the site belongs to, as reports print it. */
export const nameAt = (program: SourceProgram, { fid, call }: Pick<SourceSite, "fid" | "call">): string =>
  call ? (sourceNameOf(call.declaration) ?? "(inlined)") : program.name(fid);

/** Undefined unless DWARF describes its variables. */
export function describedScopeAt(program: SourceProgram, { fid, call }: SourceSite): Scope | undefined {
  const scope = call ?? program.debugInfo?.functionOf(fid);
  return scope && program.describesVariables(scope) ? scope : undefined;
}

/** As in `twice (app.c:7, inlined in main)`. */
export function describeSite(program: SourceProgram, site: SourceSite): string {
  const spot = site.copy ?? site;
  const { file, line } = program.lines?.within(spot.fid)(program.pcOf(spot)) ?? {};
  const facts = [
    file && `${posix.basename(file)}:${line}`,
    site.call && `inlined in ${program.name(site.fid)}`,
  ];
  const details = facts.filter(Boolean).join(", ");
  return nameAt(program, site) + (details && ` (${details})`);
}

function onLines(program: SourceProgram, [file, numbers]: Target): SourceSite[] {
  const lines = numbers === "*" ? (program.lines?.linesOf(file) ?? []) : numbers.split("|").map(Number);
  const spots = lines.flatMap((line) => program.stopsOnLine(file, line));
  return [...new Map(spots.map((spot) => [`${spot.fid} ${spot.index}`, spot])).values()].map((spot) => {
    const call = program.inlinedAt(spot).at(-1);
    return { ...spot, event: SOURCE_LINE, point: "before", call };
  });
}

/** Control may also come to an exit of an inlined call while none is under way. The probe's code tests that. */
function exitsOf(program: SourceProgram, copy: FunctionCopy): FixedSite[] {
  const { fid, call } = copy;
  const { length } = program.code(fid);
  const targets = call ? new Set(program.exitsOf(copy).map(({ to }) => to)) : [length];
  return [...targets].map((index) =>
    index === length ? { fid, index: 0, point: "return" } : { fid, index, point: "arrival" },
  );
}

export function findSourceSites(program: SourceProgram, event: Event, target: Target): SourceSite[] {
  if (event === SOURCE_LINE) return onLines(program, target);
  const pattern = target[0] || "*";
  const fitsGlob = globMatcher(pattern.split("|"));
  // The names of operators hold the signs of globs.
  const copies = program.copiesMatching(pattern, (name) => name === pattern || fitsGlob(name));
  return copies.flatMap((found) => {
    const copy = program.atEarliest(found);
    const { fid, index, call } = copy;
    const sites: FixedSite[] =
      event === SOURCE_ENTRY ? [{ fid, index, point: "before" }] : exitsOf(program, copy);
    return sites.map((site) => ({ ...site, event, call, copy }));
  });
}

/**
 * DWARF has one inlined call for all the turns of an unrolled loop, and their code may be mixed. The sign of that is that
 * each operation of each line stands there several times.
 */
export function seemsRepeated(program: SourceProgram, fid: number, { ranges }: Scope): boolean {
  const [code, lineAt, counts] = [program.code(fid), program.lines?.within(fid), new Map<string, number>()];
  for (const { low, high } of ranges) {
    for (let index = indexFrom(code, low); index < code.length && code.pcs[index] < high; index++) {
      const { category, isStructure, flow, id } = code.opcode(index);
      if (isStructure || flow === "leave" || category === "local" || category === "const") continue;
      const key = `${lineAt?.(code.pcs[index])?.line} ${id} ${flow === "call" ? code.firstIndex(index) : ""}`;
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
  }
  // Two loads and two stores are as likely a swap.
  const least = counts.size > 2 ? 2 : 3;
  return counts.size > 1 && [...counts.values()].every((count) => count >= least);
}

export const BUILD_WITH_DWARF =
  "build it with debug information and do not strip it: `-g` for clang, emcc and rustc, `debug = true` in Cargo's profile, `-fno-strip` for Zig";

/** Why a rule has no site, and the way out. */
export function explainNoSite(
  program: SourceProgram,
  event: Event,
  [subject, detail]: Target,
): [string, string?] {
  const { lines, module } = program;
  if (event !== SOURCE_LINE) {
    const names = [...module.functions.keys()].flatMap((fid) => shortNamesOf(program.name(fid)));
    const isImport = module.imported.function.some(({ name }) => name === subject);
    const hint = program.debugInfo ? "`whamm inspect` lists the functions" : BUILD_WITH_DWARF;
    return [
      `no function is called \`${subject}\``,
      isImport ? "it is imported, so use `wasm:import:entry`" : (didYouMean(subject, names) ?? hint),
    ];
  }
  if (!lines) return ["the module has no source lines", BUILD_WITH_DWARF];
  if (lines.linesOf(subject).length > 0) return [`${subject} has no code at or after line ${detail}`];
  const files = [...lines.files()].map((file) => posix.basename(file));
  return [`there is no source file \`${subject}\``, didYouMean(subject, files)];
}
