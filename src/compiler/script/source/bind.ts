// A probe of the provider `source` cannot be typed without the application. This gives each of its sites a probe of
// its own, so that the later stages see ordinary code.
import { diagnostic, fail, type DiagnosticLog } from "../../../diagnostics/diagnostic.js";
import { entryOf, groupBy } from "../../../state/grouping.js";
import type { Scope } from "../../../symbols/dwarf/index.js";
import { covers } from "../../../symbols/dwarf/ranges.js";
import { entryOfCall } from "../../../symbols/program/copies.js";
import type { FunctionCopy, SourceProgram } from "../../../symbols/program/index.js";
import { hasSites } from "../../events/events.js";
import { landingsOf } from "../../events/landings.js";
import type { Application, Place } from "../../events/place.js";
import { SOURCE_ENTRY, SOURCE_EXIT, SOURCE_LINE } from "../../events/source-events.js";
import { sourceProgramOf } from "../../events/source-program.js";
import { callsBuiltin, treesOf, type Body, type FixedSite, type Probe, type Program } from "../program.js";
import type { Rebuilder } from "../rebuild.js";
import { newVariable, sequence, set, temporary, truth, type Expr, type Statement } from "../tree.js";
import { nodesOf } from "../visit.js";
import { op } from "./builder.js";
import { FrameRelease, OwnFrameVariables, stackPointerMovedBy } from "./call-state.js";
import { KeptArguments, SourceFrame } from "./frame.js";
import { Parts } from "./parts.js";
import { Printer } from "./printer.js";
import {
  BUILD_WITH_DWARF,
  describedScopeAt,
  explainNoSite,
  findSourceSites,
  nameAt,
  seemsRepeated,
  type SourceSite,
} from "./sites.js";

/** Why a probe has no site. */
interface Miss {
  readonly reason: string;
  readonly hint?: string;
  readonly lacksDebugInfo?: boolean;
}

const depthOf = (call?: Scope): number => (call?.outer ? 1 + depthOf(call.outer) : 0);
/** No chain of inlined calls is longer. */
const DEEPEST = 10_000;

const rebuilt = (rebuilder: Rebuilder, body: Body): Body => ({
  ...body,
  predicate: body.predicate && rebuilder.expression(body.predicate),
  statements: rebuilder.statements(body.statements),
});

const guarded = (body: Body, test: Expr): Body => ({
  ...body,
  predicate: body.predicate ? op(test, "&&", body.predicate) : test,
});

class Binder {
  readonly probes: Probe[] = [];
  readonly printer: Printer;
  private readonly parts: Parts;
  private readonly source: SourceProgram;
  private readonly inlined = new Map<Scope, { variables: OwnFrameVariables; probe: Probe; fid: number }>();
  /** More than any two ranks differ by. */
  private readonly rankStep: number;

  constructor(
    private readonly app: Application,
    { probes }: Program,
    private readonly log: DiagnosticLog,
  ) {
    this.source = sourceProgramOf(app);
    this.parts = new Parts(this.source, probes.find(({ source }) => source)!.rule.span);
    this.printer = new Printer(this.parts);
    this.rankStep = 2 * probes.length;
  }

  /** At one instruction, inner calls end first and start last, and a line comes after all that starts there. */
  private rankAt({ rank }: Probe, { event, call }: SourceSite): number {
    const steps = event === SOURCE_ENTRY ? depthOf(call) : event === SOURCE_EXIT ? -depthOf(call) : DEEPEST;
    return rank + steps * this.rankStep;
  }

  private add(probe: Probe, { fid, index, point }: FixedSite, body: Body): void {
    const [bodyAt, site] = [(): Body => body, { fid, index, point }];
    this.probes.push({ ...probe, source: undefined, site, body, bodyAt, bodyFor: bodyAt, dependents: [] });
  }

  /** It runs ahead of the scripts' probes at its place. */
  private addBookkeeping(probe: Probe, site: FixedSite, statements: readonly Statement[]): void {
    const internal = { ...probe, rule: { ...probe.rule, internal: true } };
    if (statements.length > 0) this.add(internal, site, { statements, siteVariables: [] });
  }

  private withFrameRelease(probe: Probe, frame: SourceFrame, body: Body): Body {
    const { fid, call } = frame.site;
    if (call || this.source.lines?.go) {
      const reason = call
        ? "only a whole Wasm function can return"
        : "Go keeps its calls on a stack of its own";
      fail(`\`return_early\` cannot leave ${frame.description}`, reason, probe.rule.span);
    }
    const pointer = stackPointerMovedBy(this.source, fid, probe.rule.span);
    if (!pointer) return body;
    const release = new FrameRelease(pointer);
    this.addBookkeeping(probe, { fid, index: 0, point: "arrival" }, [release.saving]);
    return rebuilt(release, body);
  }

  private bodyAt(probe: Probe, site: SourceSite, kept?: KeptArguments): Body | undefined {
    const { fid, index, call } = site;
    const [frame, code] = [new SourceFrame(this.parts, this.printer, site, kept), this.source.code(fid)];
    const instruction = code.instruction(index);
    const place: Place = {
      app: this.app,
      event: site.event,
      code,
      index,
      instruction,
      operandTypes: [],
      resultTypes: [],
    };
    const body = probe.source!.bodyIn(frame, place);
    if (body && callsBuiltin(body, "return_early")) return this.withFrameRelease(probe, frame, body);
    if (!body || !call) return body;
    return rebuilt(
      entryOf(this.inlined, call, () => ({ variables: new OwnFrameVariables(), probe, fid })).variables,
      body,
    );
  }

  /** Gives the test for the exits of an inlined call, which holds once after each entry. */
  private followCall(probe: Probe, { fid, index, call }: FunctionCopy): () => Expr {
    const [isUnderWay] = newVariable({ name: "$under_way", type: "bool", storage: "frame" }).cells;
    const code = this.source.code(fid);
    this.addBookkeeping(probe, { fid, index, point: "before" }, [set(isUnderWay, truth(true))]);
    for (const landing of landingsOf(code))
      if (!covers(call!.ranges, code.pcs[landing]))
        this.addBookkeeping(probe, { fid, index: landing, point: "arrival" }, [
          set(isUnderWay, truth(false)),
        ]);
    return () => {
      const [was] = temporary("bool").cells;
      return sequence([set(was, isUnderWay), set(isUnderWay, truth(false))], was);
    };
  }

  /** A function of Go also returns, with 1, when its goroutine is put aside. */
  private testOfReturn({ rule }: Probe, { fid }: FunctionCopy): Expr | undefined {
    const canYield = this.source.lines?.go && this.source.code(fid).type.results[0]?.kind === "i32";
    return canYield
      ? op({ kind: "state", type: "u32", space: "result", index: 0, span: rule.span }, "==", 0)
      : undefined;
  }

  private bindExits(probe: Probe, copy: FunctionCopy, sites: readonly SourceSite[]): boolean {
    const kept = new KeptArguments(this.parts, copy);
    const bound = sites.flatMap((site) => {
      const body = this.bodyAt(probe, site, kept);
      return body ? { site, body } : [];
    });
    if (bound.length === 0) return false;
    const used = new Set(bound.flatMap(({ body }) => nodesOf(treesOf(body))));
    const copying = [...kept.copies].flatMap(([cell, statement]) => (used.has(cell) ? statement : []));
    if (copying.length > 0)
      this.addBookkeeping(probe, { ...copy, point: "before" }, [...kept.finding, ...copying]);
    const testOfCall = copy.call && this.followCall(probe, copy);
    for (const { site, body } of bound) {
      const test = testOfCall ? testOfCall() : this.testOfReturn(probe, copy);
      this.add({ ...probe, rank: this.rankAt(probe, site) }, site, test ? guarded(body, test) : body);
    }
    return true;
  }

  private bindSite(probe: Probe, site: SourceSite): boolean {
    const body = this.bodyAt(probe, site);
    if (body) this.add({ ...probe, rank: this.rankAt(probe, site) }, site, body);
    return body !== undefined;
  }

  /** Tells of the first site, of each kind, that may not fire for each call. */
  private warnOfMissedCalls({ event, rule, source: open }: Probe, copies: readonly FunctionCopy[]): void {
    const { source, log } = this;
    const span = rule.isOptional ? undefined : rule.span;
    // The sign is not sure, and a glob for many functions would nearly always meet it somewhere.
    const repeated =
      /^[^*]+$/.test(open!.target[0]) &&
      copies.find(({ fid, call }) => call && seemsRepeated(source, fid, call));
    if (repeated) {
      const message = `\`${source.name(repeated.fid)}\` seems to hold \`${nameAt(source, repeated)}\` in an unrolled loop, where its probes fire once for several calls`;
      log.warn(message, "keep the function from being inlined, or build with `-fno-unroll-loops`", span);
    }
    const jumps = ({ fid, call }: FunctionCopy): boolean =>
      !call && source.code(fid).contains(({ flow }) => flow === "tailcall");
    const jumping = event === SOURCE_EXIT && copies.find(jumps);
    if (jumping) {
      const message = `\`${source.name(jumping.fid)}\` makes tail calls, and its exit does not fire for those`;
      log.warn(message, "`wasm:func:exit` does; or build without `-mtail-call`", span);
    }
  }

  /** Undefined if the probe has a site. */
  bind(probe: Probe): Miss | undefined {
    const { event } = probe;
    const { target, readsVariables } = probe.source!;
    const sites = findSourceSites(this.source, event, target);
    if (sites.length === 0) {
      const [reason, hint] = explainNoSite(this.source, event, target);
      const isMissing = readsVariables ? !this.source.debugInfo : event === SOURCE_LINE && !this.source.lines;
      return { reason, hint, lacksDebugInfo: isMissing };
    }
    const bound =
      event === SOURCE_EXIT
        ? [...groupBy(sites, ({ copy }) => copy!)].flatMap(([copy, own]) =>
            this.bindExits(probe, copy, own) ? own[0] : [],
          )
        : sites.filter((site) => this.bindSite(probe, site));
    this.warnOfMissedCalls(
      probe,
      bound.flatMap(({ copy }) => copy ?? []),
    );
    if (bound.length > 0) return undefined;
    return readsVariables && !sites.some((site) => describedScopeAt(this.source, site))
      ? {
          reason: `no DWARF describes the variables of \`${target[0]}\``,
          hint: BUILD_WITH_DWARF,
          lacksDebugInfo: true,
        }
      : { reason: "its predicate is false at every site" };
  }

  /** Adds the bookkeeping that several rules may share: copies of operands, and fresh frame variables for inlined calls. */
  finish(): void {
    const { fillings } = this.parts.operands;
    const users = new Map(
      this.probes.flatMap((probe) =>
        nodesOf(treesOf(probe.body)).flatMap((node) =>
          node.kind === "cell" && fillings.has(node) ? [[node, probe] as const] : [],
        ),
      ),
    );
    for (const [cell, probe] of users)
      this.addBookkeeping(probe, fillings.get(cell)!.site, [fillings.get(cell)!.statement]);
    for (const [call, { variables, probe, fid }] of this.inlined) {
      const { clearing } = variables;
      const index = clearing.length > 0 ? entryOfCall(this.source.flow(fid), call) : undefined;
      if (index !== undefined) this.addBookkeeping(probe, { fid, index, point: "before" }, clearing);
    }
  }
}

/** A script whose probes are optional is spoken of as a whole, and only if none of them matches. */
function tellOfMiss(
  { rule }: Probe,
  miss: Miss,
  isError: boolean,
  hasMatch: boolean,
  log: DiagnosticLog,
): void {
  const { reason, hint } = miss;
  const [message, span] = rule.isOptional
    ? [reason]
    : [`\`${rule.text}\` matches nothing: ${reason}`, rule.span];
  if (isError) log.add(diagnostic("error", message, hint, span));
  else if (rule.missed !== undefined) log.warn(rule.missed, hint);
  else if (!rule.isOptional || !hasMatch) log.warn(message, hint, span);
}

/** `isOneOfMany` is for a module of a component or of a host's program, where another may have what a rule names. */
export function bindSourceProbes(
  program: Program,
  app: Application,
  log: DiagnosticLog,
  isOneOfMany: boolean,
): Program {
  const open = program.probes.filter(({ source }) => source);
  if (open.length === 0) return program;
  const binder = new Binder(app, program, log);
  const misses = open.map((probe) => log.attempt(() => binder.bind(probe)));
  binder.finish();
  const probes = [...program.probes.filter(({ source }) => !source), ...binder.probes];
  const matching = new Set(probes.filter(({ event }) => hasSites(event)).map(({ rule }) => rule.span.source));
  open.forEach((probe, at) => {
    const miss = misses[at];
    const isError = miss?.lacksDebugInfo === true && !isOneOfMany;
    if (miss) tellOfMiss(probe, miss, isError, matching.has(probe.rule.span.source), log);
  });
  log.throwErrors();
  return { ...program, probes, functions: [...program.functions, ...binder.printer.functions] };
}
