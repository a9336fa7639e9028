// The sites of a module as plain data, and the warnings for rules that have none.
import type { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import type { ProbeRule, Program } from "../script/program.js";
import { hasSites } from "../events/events.js";
import type { Site } from "../options.js";
import type { ScannedModule } from "../../wasm/input.js";
import type { Match } from "./matcher.js";

/** Compact, because there may be millions: for each site its index, then twice its label's number, plus 1 if guarded. */
export interface SiteTable {
  readonly labels: string[];
  /** For the sites of a trampoline, `trampoline` is the name of its import or export. */
  readonly functions: { readonly fid: number; readonly sites: Uint32Array; readonly trampoline?: string }[];
}

export class SiteRecorder {
  readonly table: SiteTable;
  private readonly numbers: ReadonlyMap<unknown, number>;

  constructor({ probes }: Program) {
    this.table = { labels: probes.map(({ label }) => label), functions: [] };
    this.numbers = new Map(probes.map((probe, number) => [probe, number]));
  }

  record(fid: number, matches: readonly Match[], trampoline?: string): void {
    const sites = new Uint32Array(2 * matches.length);
    let length = 0;
    for (const { action, predicate, index } of matches) {
      if (action.probe.rule.internal) continue;
      sites[length++] = index;
      sites[length++] = 2 * this.numbers.get(action.probe)! + (predicate ? 1 : 0);
    }
    if (length > 0) this.table.functions.push({ fid, sites: sites.subarray(0, length), trampoline });
  }
}

export const countSites = ({ functions }: SiteTable): number =>
  functions.reduce((sum, { sites }) => sum + sites.length / 2, 0);

export function listSites({ labels, functions }: SiteTable, app: ScannedModule): Site[] {
  const list: Site[] = [];
  for (const { fid, sites, trampoline } of functions) {
    const code =
      trampoline === undefined ? app.functions[fid - app.module.imported.function.length] : undefined;
    const fname = trampoline ?? app.module.names.functions.get(fid) ?? "";
    for (let at = 0; at < sites.length; at += 2) {
      const [opidx, tag] = [sites[at], sites[at + 1]];
      list.push({
        fid,
        pc: code?.pcs[opidx] ?? 0,
        opidx,
        fname,
        opname: code?.opcode(opidx).mnemonic ?? "",
        probe: labels[tag >> 1],
        guarded: tag % 2 === 1,
      });
    }
  }
  return list;
}

/** How far each rule got: to an event, then past its bounds, then past its predicate. */
export type Progress = Map<ProbeRule, "event" | "types" | "site">;

const REASONS = {
  nothing: ["the module has no such event", "`whamm inspect` shows what it has"],
  event: [
    "no site has the operands or locals that it names, with those types",
    "`arg0` is the top of the stack",
  ],
  types: ["its predicate is false at every site", "`whamm inspect` lists the functions and their names"],
} as const;

export function warnOfIdleRules(
  { probes }: Program,
  progresses: readonly Progress[],
  log: DiagnosticLog,
): void {
  const progress: Progress = new Map();
  for (const [rule, stage] of progresses.flatMap((each) => [...each]))
    if (progress.get(rule) !== "site") progress.set(rule, stage);
  const rules = [...new Set(probes.filter(({ event }) => hasSites(event)).map((probe) => probe.rule))];
  const matching = new Set(
    rules.filter((rule) => progress.get(rule) === "site").map(({ span }) => span.source),
  );
  const explained = new Set(
    rules.filter(({ missed }) => missed !== undefined).map(({ span }) => span.source),
  );
  for (const rule of rules) {
    const stage = progress.get(rule) ?? "nothing";
    const { source } = rule.span;
    if (stage === "site" || rule.internal) continue;
    if (rule.missed !== undefined) {
      log.warn(rule.missed, REASONS.types[1]);
      continue;
    }
    if (rule.isOptional && (matching.has(source) || explained.has(source))) continue;
    const [reason, hint] = REASONS[stage];
    if (rule.isOptional) log.warn(`no probe of ${source.name} matches this module`, REASONS.types[1]);
    else log.warn(`\`${rule.text}\` matches nothing: ${reason}`, hint, rule.span);
  }
}
