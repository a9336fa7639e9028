// From the probes at sites to the rules of a monitor.
import type { Environment } from "../codegen/scene.js";
import type { DiagnosticLog } from "../diagnostics/diagnostic.js";
import { EXTENT } from "../events/binding.js";
import { hasSites, type Event } from "../events/events.js";
import type { MonitorOptions } from "../options.js";
import { ROW_SLOT } from "../report/abi.js";
import { fixedCells } from "../script/fold.js";
import type { Body, Probe, ProbeRule } from "../script/program.js";
import { not, sequence, when, type Expr } from "../script/tree.js";
import { OP } from "../wasm/opcodes/index.js";
import { addFilter, addProbe, addSiteMaker, SiteLayout, withColumn } from "./callbacks.js";
import { allOf, splitPredicate } from "./predicate.js";
import { engineEvent, EVERY_OPCODE, type Rule } from "./rules.js";
import { Stager, type Context } from "./staging.js";
import { AT_FUNC_END, FID, passed, PC } from "./values.js";
import { variantsOf, type Variant } from "./variants.js";

/** Nothing where a probe would do nothing. */
type Callbacks = Omit<Rule, "event"> | undefined;

export class ProbeCompiler {
  /** For the code that is the same on every event that has it. */
  private readonly shared = new Map<Body, Callbacks>();

  constructor(
    private readonly environment: Environment,
    private readonly context: Context,
    private readonly options: Pick<MonitorOptions, "bodies" | "predicates">,
    private readonly log: DiagnosticLog,
  ) {}

  /** What narrows the engine's event to the script's. */
  private narrowing({ opcode, mode }: Event): Expr | undefined {
    if (opcode === OP.typed_select)
      return this.context.lookups.call("is_typed_select", passed("opname", "str"), FID, PC);
    return mode === "after" ? not(AT_FUNC_END) : undefined;
  }

  private compile(event: Event, { body, selectors }: Variant): Callbacks {
    const { environment, options } = this;
    const narrowing = this.narrowing(event);
    if (!narrowing && this.shared.has(body)) return this.shared.get(body);

    const context = { ...this.context, event };
    const { filter: selects, guard } = splitPredicate(body.predicate);
    const selector = new Stager(context, new Set(), "local");
    const verdict = selects && selector.expression(selects);
    const asked = selector.early();
    if (verdict?.kind === "const" && verdict.value === 0n && asked.length === 0) return undefined;
    const isOpen = !verdict || (verdict.kind === "const" && asked.length === 0);
    const filter = allOf([...(narrowing ? [narrowing] : []), ...(isOpen ? [] : [sequence(asked, verdict)])]);

    const stager = new Stager(context, fixedCells([...(guard ? [guard] : []), ...body.statements]), "site");
    const condition = guard && stager.expression(guard);
    const staged = stager.statements(body.statements);
    const action = options.bodies === false ? [] : staged;
    const statements = condition && options.predicates !== false ? [when(condition, action)] : action;
    const early = stager.early();
    const variables = [...body.siteVariables, ...stager.kept];
    const layout = variables.length + early.length > 0 ? new SiteLayout(variables) : undefined;

    const isIdle = !layout && body.statements.length === 0 && !body.predicate;
    const callbacks = isIdle
      ? undefined
      : {
          filter: filter && addFilter(environment, filter),
          site: layout && addSiteMaker(environment, early, layout),
          probe: addProbe(environment, statements, selectors, layout),
        };
    if (!narrowing && Math.max(selector.extent, stager.extent) < EXTENT.event)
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
      .map(({ name, type }) => environment.image.column({ name, type, probe, kind: ROW_SLOT }));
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

  rules(probes: readonly Probe[]): Rule[] {
    const isLater = ({ event }: Probe): number =>
      Number(event.opcode !== undefined && event.mode !== "before");
    const inOrder = probes
      .filter(({ event }) => hasSites(event))
      .sort((left, right) => isLater(left) - isLater(right) || left.rank - right.rank);
    const idle = new Set<ProbeRule>(inOrder.map(({ rule }) => rule).filter(({ isEmpty }) => !isEmpty));
    const rules = inOrder.flatMap((probe) => {
      const found = this.log.attempt(() =>
        variantsOf(probe, this.log).flatMap((each) => this.rule(probe, each)),
      );
      if (found?.length) idle.delete(probe.rule);
      return found ?? [];
    });
    this.log.throwErrors();
    for (const { text, span } of idle)
      this.log.warn(
        `\`${text}\` can match nothing`,
        "its predicate, bounds or operands fit none of its events",
        span,
      );
    return [...this.watchers(), ...rules];
  }
}
