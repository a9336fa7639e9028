// What the engine interface cannot express, and why.
import { fail, type DiagnosticLog, type Span } from "../../diagnostics/diagnostic.js";
import type { BoundVariable } from "../events/binding.js";
import { eventText, hasSites, isAtBoundary, type Event } from "../events/events.js";
import { treesOf, type Probe, type Program } from "../script/program.js";
import type { Name } from "../script/syntax.js";
import { builtinNameOf, callOf, cellsWrittenBy, nodesOf, type Tree } from "../script/visit.js";
import { isSupplied } from "./values.js";

const REWRITE = "leave out `--wei` to rewrite the module instead";
const NO_MEMORY = "a monitor cannot reach the application's memory";
const NO_FRAMES = "a monitor keeps nothing in the application's frames";

const ON_MEMORY = /^(APP_MEMID|(load|store)_\w+|cstr|dup_at|page_size|active_data_\w+)$/;
const ON_CONTROL = /^(exit|return_early|restart_depth|alt_call_by_\w+|\$replacement|\$results)$/;

/** By a pattern of the names of variables and built-in functions. */
const REASONS: readonly (readonly [names: RegExp, reason: string, hint?: string])[] = [
  [ON_MEMORY, NO_MEMORY],
  [ON_CONTROL, "a monitor cannot change the application's course"],
  [/^(resolved_fid|target_funcref|\$table)$/, "a monitor cannot reach the application's tables"],
  [/^(stack|inline_stack|line_stack|depth|caller_fid|caller_pc|called_directly)$/, NO_FRAMES],
  [/^(res\d+|result\d+|results|failed)$/, "the engine passes no results"],
  [/^(param\d+|params)$/, "the engine does not tell parameters from other locals", "use `localN`"],
  [/^args$/, "the engine passes operands one by one", "use `argN`"],
];

export function cannotExpress(what: string, reason: string, span?: Span, hint = REWRITE): never {
  fail(`the engine interface cannot express ${what}: ${reason}`, hint, span);
}

function refuseName({ text, span }: Name): never {
  const [, reason = "the engine does not pass it", hint] = REASONS.find(([names]) => names.test(text)) ?? [];
  cannotExpress(text.startsWith("$") ? "this" : `\`${text}\``, reason, span, hint);
}

/** For the checker, which knows where a name stands. */
export function admit(variable: BoundVariable, name: Name): void {
  if (!isSupplied(variable)) refuseName(name);
}

/** Branches land on an `end`, and on a `loop`, so the engine's probes there fire as these modes do. */
const MODES_BESIDES_BEFORE = ["end:after", "block:entry", "loop:entry"];

function isAttachable(event: Event): boolean {
  if (event.opcode)
    return event.mode === "before" || MODES_BESIDES_BEFORE.includes(`${event.name}:${event.mode}`);
  return (
    event.package !== "run" && event.package !== "source" && !isAtBoundary(event) && event.name !== "unwind"
  );
}

function requireAttachable({ event, rule }: Probe): void {
  if (!hasSites(event) || isAttachable(event)) return;
  const reason = event.opcode
    ? "the engine calls a probe only ahead of an instruction"
    : "the engine has no such event";
  cannotExpress(eventText(event), reason, rule.span);
}

function requireExpressibleCode(trees: readonly Tree[], log: DiagnosticLog): void {
  for (const node of nodesOf(trees)) {
    const call = callOf(node);
    const name = builtinNameOf(node);
    if (ON_MEMORY.test(name) || ON_CONTROL.test(name)) refuseName({ text: name, span: call!.span! });
    if (name === "strcmp" || name === "strcontains")
      log.warn(`with \`--wei\`, \`${name}\` reads the monitor's own memory`, NO_MEMORY, call!.span);
    if (node.kind === "bound" && node.origin.kind === "module")
      cannotExpress("`app_bytes`", "a monitor is made without the application");
    if (node.kind === "set" && node.target.kind === "state")
      cannotExpress("this assignment", "the engine passes copies of operands and locals", node.target.span);
    for (const { variable } of node.kind === "cell" ? [node] : cellsWrittenBy(node))
      if (variable.storage === "frame") cannotExpress("a `frame` variable", NO_FRAMES, variable.span);
  }
}

export function requireExpressible({ probes, functions, startup }: Program, log: DiagnosticLog): void {
  for (const probe of probes) log.attempt(() => requireAttachable(probe));
  log.throwErrors();
  const bodies = [...new Set(probes.map(({ body }) => body))].map(treesOf);
  for (const trees of [startup, ...functions.map(({ body }) => body), ...bodies])
    log.attempt(() => requireExpressibleCode(trees, log));
  log.throwErrors();
}
