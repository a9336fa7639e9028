// From the probes at sites to the rules of a monitor.
import type { Environment } from "../codegen/environment.js";
import type { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import { EXTENT } from "../events/binding.js";
import { hasSites, type Event } from "../events/events.js";
import type { MonitorOptions } from "../options.js";
import { ROW_SLOT } from "../../state/abi.js";
import { fixedCells } from "../script/fold.js";
import { treesOf, type Body, type Probe, type ProbeRule } from "../script/program.js";
import { not, sequence, truth, when, type Expr } from "../script/tree.js";
import { OP } from "../../wasm/opcodes/index.js";
import { addFilter, addProbe, addSiteMaker, SiteLayout, withColumn } from "./callbacks.js";
import { allOf, splitPredicate } from "./predicate.js";
import { engineEvent, EVERY_OPCODE, type Rule } from "./rules.js";
import { Stager, type Context } from "./staging.js";
import { AT_FUNC_END, FID, passed, PC } from "./values.js";
import { variantsOf, type Variant } from "./variants.js";

/** Nothing where no site can pass the predicate. */
type Callbacks = Omit<Rule, "event"> | undefined;

interface Found {
  readonly source: ProbeRule;
  readonly rule: Rule;
}

/** Whether the script's event is only a part of the engine's. */
const isNarrower = ({ opcode, mode }: Event): boolean => opcode === OP.typed_select || mode === "after";

const asksForId = ({ filter, site, probe }: Rule): boolean =>
  [filter, site, probe].some((callback) => callback?.requests.includes("probe_id"));

export class ProbeCompiler {
  /** For the code that is the same on every event that has it. */
  private readonly shared = new Map<Body, Callbacks>();

  constructor(
    private readonly environment: Environment,
    private readonly context: Context,
    private readonly options: Pick<MonitorOptions, "bodies" | "predicates">,
    private readonly log: DiagnosticLog,
  ) {}

  private narrowing({ mode }: Event): Expr {
    if (mode === "after") return not(AT_FUNC_END);
    return this.context.lookups.call("is_typed_select", passed("opname", "str"), FID, PC);
  }

  private compile(event: Event, { body, selectors }: Variant): Callbacks {
    const { environment, options } = this;
    if (!isNarrower(event) && this.shared.has(body)) return this.shared.get(body);

    const context = { ...this.context, event };
    const { filter: selects = truth(true), guard } = splitPredicate(body.predicate);
    const selector = new Stager(context, new Set(), "local");
    const folded = selector.expression(selects);
    const verdict = sequence(selector.early(), folded);
    if (verdict.kind === "const" && verdict.value === 0n) return undefined;
    const filter = allOf([
      ...(isNarrower(event) ? [this.narrowing(event)] : []),
      ...(verdict.kind === "const" ? [] : [verdict]),
    ]);

    const stager = new Stager(context, fixedCells(treesOf({ ...body, predicate: guard })), "site");
    const condition = guard && stager.expression(guard);
    const staged = stager.statements(body.statements);
    const action = options.bodies === false ? [] : staged;
    const statements = condition && options.predicates !== false ? [when(condition, action)] : action;
    const early = stager.early();
    const variables = [...body.siteVariables, ...stager.kept];
    const layout = variables.length + early.length > 0 ? new SiteLayout(variables) : undefined;

    const callbacks = {
      filter: filter && addFilter(environment, filter),
      site: layout && addSiteMaker(environment, early, layout),
      probe: addProbe(environment, statements, selectors, layout),
    };
    if (!isNarrower(event) && Math.max(selector.extent, stager.extent) < EXTENT.event)
      this.shared.set(body, callbacks);
    return callbacks;
  }

  private rule({ event, label }: Probe, variant: Variant): Rule[] {
    const { environment } = this;
    const callbacks = this.compile(event, variant);
    if (!callbacks) return [];
    // As in whamm, a monitor's rows show no mode.
    const probe = label.slice(0, label.lastIndexOf(":"));
    const [column = 0] = variant.body.siteVariables
      .filter(({ report }) => report)
      .map(({ name, type, span }) =>
        environment.stateImage.column({ name, type, span, probe, kind: ROW_SLOT }),
      );
    const site = callbacks.site && withColumn(environment, callbacks.site, column);
    return [{ ...callbacks, event: engineEvent(event), site }];
  }

  /** Rules that attach nothing, and only show the lookups each instruction. */
  private watchers(): Rule[] {
    const { environment } = this;
    const { lookups } = this.context;
    const watch = (event: string, lookup: string): Rule => ({
      event,
      filter: addFilter(environment, lookups.call(lookup, FID, PC)),
      probe: addProbe(environment, [], []),
    });
    return [
      ...(lookups.used.has("opidx") ? [watch(EVERY_OPCODE, "count_instruction")] : []),
      ...(lookups.used.has("is_typed_select") ? [watch("wasm:opcode:select", "note_plain_select")] : []),
    ];
  }

  private warnOfSharedIds(found: readonly Found[]): void {
    const firstAsker = new Map<string, ProbeRule>();
    for (const { source, rule } of found) {
      const asker = firstAsker.get(rule.event);
      if (!asker && asksForId(rule)) firstAsker.set(rule.event, source);
      if (!asker || asker === source) continue;
      const hint = "Wizard has one for each instruction, so use it only in the last probe there";
      this.log.warn("`probe_id` names a later probe where both match", hint, asker.span);
    }
  }

  private warnOfIdleRules(probes: readonly Probe[], found: readonly Found[]): void {
    const idle = new Set(probes.map(({ rule }) => rule));
    for (const { source } of found) idle.delete(source);
    for (const { text, span, isOptional } of idle) {
      const hint = "its predicate, bounds or operands fit none of its events";
      if (!isOptional) this.log.warn(`\`${text}\` can match nothing`, hint, span);
    }
  }

  rules(probes: readonly Probe[]): Rule[] {
    const isLater = ({ event }: Probe): number =>
      Number(event.opcode !== undefined && event.mode !== "before");
    const inOrder = probes
      .filter(({ event, rule, body }) => hasSites(event) && (!rule.isEmpty || body.predicate))
      .sort((left, right) => isLater(left) - isLater(right) || left.rank - right.rank);
    const found = inOrder.flatMap((probe): Found[] => {
      const compile = (): Rule[] => variantsOf(probe, this.log).flatMap((each) => this.rule(probe, each));
      return (this.log.attempt(compile) ?? []).map((rule) => ({ source: probe.rule, rule }));
    });
    this.log.throwErrors();
    this.warnOfIdleRules(inOrder, found);
    this.warnOfSharedIds(found);
    return [...this.watchers(), ...found.map(({ rule }) => rule)];
  }
}
