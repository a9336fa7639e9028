// whamm info
import { EVENTS, MODES, type Event } from "../../compiler/events/events.js";
import { eventsUnder, expandRule } from "../../compiler/events/rules.js";
import { expandSourceRule, SOURCE_EVENTS } from "../../compiler/events/source-events.js";
import { parseScript } from "../../compiler/script/parse.js";
import type { Item, Of, Rule } from "../../compiler/script/syntax.js";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { columns } from "../terminal/columns.js";
import { FLAG, ONE } from "../options/option-kinds.js";
import { eventEntries, functionEntries, methodEntries, variableEntries, type Entry } from "../reference.js";
import { warn } from "../terminal/streams.js";

const OPTIONS = {
  pattern: { type: "string", describe: "The same as --rule", conflicts: "rule" },
  rule: { ...ONE, alias: "r", describe: "A whole or partial rule, such as wasm:opcode:*load*" },
  app: { ...ONE, describe: "List the rule's sites in this module, with their variables and types" },
  "debug-file": { ...ONE, describe: "DWARF or a source map, for a module that was stripped of it" },
  vars: { ...FLAG, alias: "v", describe: "Show the variables of these events" },
  functions: { ...FLAG, alias: "f", describe: "Show the functions of these events" },
  "defs-path": { ...ONE, alias: "d", describe: "No effect" },
} as const;

type Options = Arguments<typeof OPTIONS>;

const isOfSource = (rule: string): boolean => /^source(:|$)/.test(rule);

function parseSourceRule(rule: string): Rule {
  const text = `${rule.replace(/^source:?$/, "source:func")} {}`;
  return (parseScript({ name: "--rule", text })[0] as Of<Item, "probe">).rule;
}

function eventsOf(rule: string): readonly Event[] {
  if (rule === "source") return SOURCE_EVENTS;
  if (isOfSource(rule)) {
    const [provider, group, subject = "FILE", detail = "*"] = parseSourceRule(rule).parts;
    return expandSourceRule([provider, group, subject, detail]);
  }
  // Type bounds choose sites, not events.
  const parts = rule.replace(/<.*?>|\(.*?\)|\s/g, "").split(":");
  const events = eventsUnder(parts);
  return events.length > 0 ? events : expandRule(parts);
}

function* section(title: string, entries: readonly Entry[]): Iterable<string> {
  if (entries.length > 0) yield `\n${title}\n`;
  for (const { form, doc, where } of entries)
    yield `  ${form}${where ? `  [only ${where}]` : ""}\n      ${doc}\n`;
}

function* describe(events: readonly Event[], { vars, functions }: Options): Iterable<string> {
  yield "Events\n";
  const entries = eventEntries(events);
  const opcodes = entries.filter(({ modes }) => modes.length > 0);
  yield* columns(opcodes.map(({ rule, modes, doc }) => [rule, modes.join(" "), doc]));
  yield* columns(entries.filter(({ modes }) => modes.length === 0).map(({ rule, doc }) => [rule, doc]));
  const modes = Object.entries(MODES).filter(([name]) => events.some(({ mode }) => mode === name));
  if (modes.length > 0) yield* ["\nModes\n", ...columns(modes)];
  if (vars) {
    const variables = variableEntries(events);
    yield* section(
      "Variables known at match time",
      variables.filter(({ isStatic }) => isStatic),
    );
    yield* section(
      "Variables of the running program",
      variables.filter(({ isStatic }) => !isStatic),
    );
  }
  if (functions)
    yield* [...section("Functions", functionEntries(events)), ...section("Methods", methodEntries())];
  if (!vars && !functions) yield "\n--vars and --functions show what a probe can use there.\n";
}

async function handler(argv: Options): Promise<void> {
  if (argv["defs-path"] !== undefined) warn("--defs-path has no effect: the events are built in");
  const { app, "debug-file": debugPath, rule = argv.pattern } = argv;
  if (app === undefined)
    return write(STDOUT, describe(rule ? eventsOf(rule) : [...EVENTS, ...SOURCE_EVENTS], argv));
  if (!rule) throw new UsageError("--app needs a rule", "as in `--rule source:func:main:entry`");
  const { sourceSites, wasmSites } = await import("../site-listing.js");
  write(
    STDOUT,
    await (isOfSource(rule)
      ? sourceSites(parseSourceRule(rule), app, debugPath)
      : wasmSites(rule, app, debugPath)),
  );
  if (argv.vars || argv.functions) write(STDOUT, ["\n", ...describe(eventsOf(rule), argv)]);
}

export default defineCommand(OPTIONS, handler);
