// The sites of a rule in one module, for `whamm info --app`.
import { prepare } from "../compiler/compilation.js";
import { eventText } from "../compiler/events/events.js";
import { expandSourceRule } from "../compiler/events/source-events.js";
import { sourceProgramOf } from "../compiler/events/source-program.js";
import { instrument } from "../compiler/instrument.js";
import type { InstrumentOptions } from "../compiler/options.js";
import { listSourceSites, type ListedSite } from "../compiler/script/source/listing.js";
import { BUILD_WITH_DWARF, explainNoSite } from "../compiler/script/source/sites.js";
import type { Rule } from "../compiler/script/syntax.js";
import { StageClock } from "../compiler/stage-clock.js";
import { fail } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { readInput } from "../files/input-file.js";
import { debugFilesOf } from "../operations/debug-files.js";
import { OperationLog } from "../operations/options.js";
import { counted } from "../report/value-text.js";
import { holdsComponent } from "../wasm/component/text.js";
import { typeText } from "../wasm/disassemble.js";
import { typeOfFunction } from "../wasm/module.js";
import { signatureOf } from "../wasm/signature.js";
import type { ValType } from "../wasm/types.js";
import { columns } from "./terminal/columns.js";
import { showDiagnostic, showDiagnostics, warn } from "./terminal/streams.js";

const REMARKS = { wholly: "", partly: "partly optimised away", not: "optimised away" };

function optionsFor(path: string, debugPath?: string): InstrumentOptions {
  const app = readInput(path);
  if (holdsComponent(app.bytes))
    fail(`${path} is a component`, "`whamm instr --dry-run` lists the sites of a script in its modules");
  const { sourceMap, debugFile } = debugFilesOf(app, { debugPath }, new OperationLog(showDiagnostic));
  return { app: app.bytes, appName: path, script: "", sourceMap, debugFile };
}

function linesOf({ event, description, fid, pc, variables = [] }: ListedSite): string[] {
  const rows = variables.map(({ name, sourceType, type = "", known }) => [
    name,
    sourceType,
    type,
    REMARKS[known],
  ]);
  return [`${printable(`${eventText(event)}  ${description}`)}  fid ${fid}, pc ${pc}\n`, ...columns(rows)];
}

/** A rule that ends early stands for all that it leaves open. */
export async function sourceSites(
  { parts, span }: Rule,
  path: string,
  debugPath?: string,
): Promise<string[]> {
  const [provider, group = "func", subject = "*", detail = "*"] = parts;
  const events = expandSourceRule([provider, group, subject, detail], span);
  const { application } = await prepare(optionsFor(path, debugPath), new StageClock());
  const sites = events.flatMap((event) => listSourceSites(application, event, [subject, detail], span));
  if (sites.length === 0) fail(...explainNoSite(sourceProgramOf(application), events[0], [subject, detail]));
  if (!sites.some(({ variables }) => variables))
    warn("no DWARF describes the variables there", BUILD_WITH_DWARF);
  return [...sites.flatMap(linesOf), `${counted(sites.length, "site")}\n`];
}

function typed(prefix: string, types: readonly (ValType | undefined)[]): string[] {
  return types.map((type, n) => `${prefix}${n}: ${type ? typeText(type) : "any"}`);
}

export async function wasmSites(rule: string, path: string, debugPath?: string): Promise<string[]> {
  const options = optionsFor(path, debugPath);
  const program = sourceProgramOf((await prepare(options, new StageClock())).application);
  const script = [{ name: "--rule", text: `${rule} {}` }];
  const { sites, diagnostics } = await instrument({ ...options, script, dryRun: true });
  showDiagnostics(diagnostics);
  const rows = sites.map(({ fid, pc, opidx, probe }) => {
    const event = probe.replace(/^\d+_|:<no-mode>$/g, "");
    const { params, results } = typeOfFunction(program.module, fid);
    const own =
      event.includes(":opcode:") && signatureOf(program.code(fid), program.code(fid).instruction(opidx));
    const variables = own
      ? [
          ...typed("arg", own.operands.toReversed()),
          ...typed("res", event.endsWith(":after") ? own.results.toReversed() : []),
        ]
      : /:(func|import|export):/.test(event)
        ? [...typed("param", params), ...typed("result", results)]
        : [];
    return [event, program.name(fid), `fid ${fid}, pc ${pc}`, variables.join(", ")];
  });
  return [...columns(rows, ""), `${counted(sites.length, "site")}\n`];
}
