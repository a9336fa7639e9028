// The tables of src/events as entries to show. `whamm info` and docs/events.md are both made of these.
import { declaredType, type BoundVariable } from "../compiler/events/binding.js";
import type { Event } from "../compiler/events/events.js";
import {
  FUNCTIONS,
  functionsOf,
  OTHER_METHODS,
  STRING_METHODS,
  type Builtin,
} from "../compiler/events/functions.js";
import { formOf } from "../compiler/events/source-events.js";
import { typeText, VOID } from "../compiler/events/types.js";
import { VARIABLES, variablesOf } from "../compiler/events/variables.js";
import { groupBy } from "../state/grouping.js";

export interface EventEntry {
  /** The rule without its mode. */
  readonly rule: string;
  readonly modes: readonly string[];
  /** For an instruction, its operands and results, bottom of the stack first. Else what the event means. */
  readonly doc: string;
  readonly event: Event;
}

export interface Entry {
  /** A variable with its type, or a function with its signature. */
  readonly form: string;
  readonly doc: string;
  /** The events that have it, if not all of those asked about do. */
  readonly where?: string;
}

export interface VariableEntry extends Entry {
  /** Known at match time, so a predicate on it costs nothing. */
  readonly isStatic: boolean;
}

const NAMES_LISTED = 6;
/** Enough for the operands and immediates of any instruction that has a fixed number. */
const MOST_NUMBERED = 4;

const ruleOf = (event: Event): string =>
  event.package === "source" ? formOf(event) : ["wasm", event.package, event.name].filter(Boolean).join(":");
const distinct = <T>(items: readonly T[]): T[] => [...new Set(items)];

function stackEffect({ opcode }: Event): string {
  const { operands, results, takes } = opcode!;
  const calls = opcode!.flow === "call";
  return `(${[...(takes ? [`${takes}…`] : []), ...operands].join(", ")}) -> (${calls ? "results…" : results.join(", ")})`;
}

export function eventEntries(events: readonly Event[]): EventEntry[] {
  return [...groupBy(events, ruleOf)].map(([rule, same]) => ({
    rule,
    modes: same.flatMap(({ mode }) => mode ?? []),
    doc: same[0].doc ?? stackEffect(same[0]),
    event: same[0],
  }));
}

function describeOpcodes(some: readonly Event[], all: readonly Event[]): string {
  const names = new Set(some.map(({ name }) => name));
  const modes = distinct(some.map(({ mode }) => mode));
  const lacksModes = all.some(({ name, mode }) => names.has(name) && !modes.includes(mode));
  const suffix = lacksModes ? `, in the mode ${modes.join(" or ")}` : "";
  const others = distinct(all.map(({ name }) => name)).filter((name) => !names.has(name));
  if (others.length === 0) return `opcodes${suffix}`;
  if (names.size <= NAMES_LISTED) return [...names].join(", ") + suffix;
  if (others.length < names.size) return `most opcodes${suffix}`;
  const categories = distinct(some.map(({ opcode }) => opcode!.category));
  const kinds = categories.length <= NAMES_LISTED ? ` (${categories.join(", ")})` : "";
  return `${names.size} opcodes${kinds}${suffix}`;
}

function whereText(some: readonly Event[], all: readonly Event[]): string | undefined {
  if (some.length === all.length) return undefined;
  const packages = [...groupBy(some, (event) => event.package)].map(([name, own]) => {
    const whole = all.filter((event) => event.package === name);
    if (name === "opcode") return describeOpcodes(own, whole);
    return own.length === whole.length ? name : own.map((event) => `${name}:${event.name}`).join(", ");
  });
  const isOnlyOpcodes = all.every((event) => event.package === "opcode");
  return packages.join(", ").replace(/^opcodes, (?=in the mode)/, isOnlyOpcodes ? "" : "$&");
}

/** With 64-bit addresses some types widen; this gives those of a 32-bit module. */
function variableForm(variable: BoundVariable, events: readonly Event[], n?: number): string {
  const types = distinct(events.map((event) => typeText(declaredType(variable, event, n ?? 0))));
  const isFamily = variable.name.endsWith("N") && n === undefined;
  const type = types.length === 1 && types[0] !== "unknown" && !isFamily ? `: ${types[0]}` : "";
  return (n === undefined ? variable.name : variable.name.replace(/N$/, String(n))) + type;
}

/** `argN`, and after it those of `arg0`, `arg1`, … whose type is the same on all the events. */
function variableForms(variable: BoundVariable, events: readonly Event[]): string {
  const numbers = variable.name.endsWith("N") ? Array.from({ length: MOST_NUMBERED }, (_, n) => n) : [];
  const typed = numbers
    .filter((n) => events.every((event) => variable.on(event, n)))
    .map((n) => variableForm(variable, events, n))
    .filter((form) => form.includes(":"));
  return variableForm(variable, events) + (typed.length > 0 ? ` (${typed.join(", ")})` : "");
}

function eventsOfEach<T>(
  items: readonly T[],
  events: readonly Event[],
  itemsOf: (event: Event) => T[],
): [T, Event[]][] {
  const having = new Map(items.map((item) => [item, [] as Event[]]));
  for (const event of events) for (const item of itemsOf(event)) having.get(item)!.push(event);
  return [...having].filter(([, own]) => own.length > 0);
}

export function variableEntries(events: readonly Event[]): VariableEntry[] {
  // Rows that differ only in how the compiler gets the value are one variable to a user.
  const firstAlike = new Map(
    VARIABLES.map((each) => [
      each,
      VARIABLES.find(({ name, doc }) => name === each.name && doc === each.doc)!,
    ]),
  );
  const listedOn = (event: Event): BoundVariable[] => variablesOf(event).map((each) => firstAlike.get(each)!);
  return eventsOfEach(VARIABLES, events, listedOn).map(([variable, own]) => ({
    form: variableForms(variable, own),
    doc: variable.doc,
    where: whereText(own, events),
    isStatic: variable.origin.kind === "static" || variable.origin.kind === "module",
  }));
}

function signature({ name, form, params = {}, result }: Builtin, isMethod = false): string {
  const list = Object.entries(params)
    .slice(Number(isMethod))
    .map(([param, type]) => `${param}: ${typeText(type)}`);
  return (
    form ??
    `${isMethod ? "str." : ""}${name}(${list.join(", ")})${result === VOID ? "" : ` -> ${typeText(result)}`}`
  );
}

export function functionEntries(events: readonly Event[]): Entry[] {
  return eventsOfEach(FUNCTIONS, events, functionsOf).map(([builtin, own]) => ({
    form: signature(builtin),
    doc: builtin.doc,
    where: whereText(own, events),
  }));
}

export function methodEntries(): Entry[] {
  return [
    ...STRING_METHODS.map((method) => ({ form: signature(method, true), doc: method.doc })),
    ...Object.entries(OTHER_METHODS).map(([form, doc]) => ({ form, doc })),
  ];
}
