// The commands that set and clear breakpoints and watchpoints.
import { fail } from "../../diagnostics/diagnostic.js";
import { bitsOf, type Scalar } from "../../compiler/events/types.js";
import type { BreakSpot, Watchpoint } from "../breakpoints.js";
import { entriesOf } from "../code/layout.js";
import type { Raw } from "../code/transfer.js";
import { compileCondition, compileItem, parseList } from "../expressions/compile.js";
import { addressRead, Evaluator, stateRead } from "../expressions/evaluator.js";
import { Names } from "../expressions/names.js";
import { resolveLocation } from "../locations.js";
import { spotOf, type Spot } from "../machine/frame.js";
import { bytesAt } from "../memory.js";
import type { Session } from "../session.js";
import { fromBits, hex, rawText, readBits, valueText } from "../values.js";
import { aligned, parseCount, required, type Command } from "./command.js";
import { integerOf } from "./data.js";
import { currentFile } from "./listing.js";

const DEFAULT_LENGTH = 4;
const BYTES_SHOWN = 16;

function withCondition({ symbols, build }: Session, spot: Spot, text: string): BreakSpot {
  const operands = entriesOf(build.layout(spot.fid).stacks[spot.index]!).map(({ type }) => type);
  const condition = compileCondition(text, new Names(symbols, spot, operands));
  return { ...spot, test: (machine, frame) => new Evaluator(machine, frame).value(condition) !== 0n };
}

function addBreakpoint(session: Session, argument: string, isTemporary: boolean): void {
  const { symbols, points, selected } = session;
  const [, location, condition] = /^(.*?)(?:(?:^|\s+)if\b\s*(.*))?$/s.exec(argument)!;
  if (condition !== undefined) required(condition, "the condition", "break divide if local1 == 0");
  const places =
    location === "" && selected
      ? [spotOf(selected)]
      : resolveLocation(symbols, required(location, "the place", "break main"), currentFile(session));
  const spots = places.map((spot) => (condition ? withCondition(session, spot, condition) : spot));
  const label = symbols.describe(spots[0]) + (spots.length > 1 ? `, and ${spots.length - 1} more` : "");
  session.say(`Breakpoint ${points.addBreakpoint({ label, spots, condition, isTemporary })}: ${label}`);
}

function bytesText(raw: Raw): string {
  const bytes = raw as Uint8Array;
  const shown = [...bytes.subarray(0, BYTES_SHOWN)].map((byte) => byte.toString(16).padStart(2, "0"));
  return `[${shown.join(" ")}${bytes.length > BYTES_SHOWN ? " ..." : ""}]`;
}

function chooseWatch(session: Session, text: string): Omit<Watchpoint, "kind" | "id" | "hits"> {
  const [names, evaluator] = [session.names(), session.evaluator()];
  const syntax = parseList(text, names);
  if (syntax.length === 0 || syntax.length > 2) fail("`watch` takes a variable, or an address and a length");
  const [first, second] = syntax.map((each) => compileItem(each, names));
  const variable = syntax[0].kind === "name" && !second ? names.sourceVariable(syntax[0].text) : undefined;
  const frame = variable && "location" in variable ? session.selected : undefined;
  const range = (address: bigint, length: number): { start: number; end: number } => {
    if (length < 1) fail("the length must be 1 or more");
    bytesAt(session.machine, address, length);
    return { start: Number(address), end: Number(address) + length };
  };

  const [state, address] = second ? [] : [stateRead(first), addressRead(first)];
  if (state?.space === "global") {
    const { type, mutable } = session.build.module.globals[state.index];
    if (!mutable) fail(`${text} is immutable`);
    return {
      label: text,
      target: { global: state.index },
      describe: (raw) => rawText(session.build, type, raw),
    };
  }
  if (state)
    fail(
      `${text} is neither a global nor in memory`,
      `\`watch ${text}, 4\` watches the 4 bytes that it points to`,
    );
  if (address) {
    const type = first.type as Scalar;
    const inHex = variable?.type.encoding === "pointer";
    const describe = (raw: Raw): string =>
      valueText(type, [fromBits(type, readBits(raw as Uint8Array))], inHex);
    return {
      label: text,
      frame,
      target: range(evaluator.value(address) as bigint, bitsOf(type) / 8),
      describe,
    };
  }
  const size =
    variable &&
    (variable.type.size ?? fail(`the size of ${text} is not known`, `give it, as in \`watch ${text}, 16\``));
  const target = range(
    integerOf(session, first),
    second ? Number(integerOf(session, second)) : (size ?? DEFAULT_LENGTH),
  );
  return {
    label: variable ? text : `${hex(target.start)}..${hex(target.end)}`,
    frame,
    target,
    describe: bytesText,
  };
}

export function listPoints(session: Session): void {
  const rows = session.points.all.map((each) => [
    String(each.id),
    each.kind === "break" && each.isTemporary ? "tbreak" : each.kind,
    each.label + (each.kind === "break" && each.condition ? ` if ${each.condition}` : ""),
    `${each.hits} hit${each.hits === 1 ? "" : "s"}`,
  ]);
  session.sayAll(rows.length > 0 ? aligned(rows) : ["There are no breakpoints or watchpoints."]);
}

export const STOPPING: readonly Command[] = [
  {
    usage: "break [PLACE] [if CONDITION]",
    aliases: ["b"],
    summary: "Stop at FUNCTION, FUNCTION+PC or FILE:LINE",
    details: [
      "#3 is the function with the index 3. An import stands for its direct calls.",
      "A number alone is a line of the current file. With no PLACE, it is where the selected frame stands.",
      "CONDITION is an expression as `print` takes it: break fib if n == 2",
    ],
    takes: "location",
    run: (session, argument) => addBreakpoint(session, argument, false),
  },
  {
    usage: "tbreak [PLACE] [if CONDITION]",
    summary: "The same, for one stop",
    takes: "location",
    run: (session, argument) => addBreakpoint(session, argument, true),
  },
  {
    usage: "watch VARIABLE | ADDRESS[, LENGTH]",
    summary: "Stop when a global, a variable or a range of memory changes",
    details: ["watch global0", "watch total", "watch 0x400, 16", "watch load_f64(1024)"],
    takes: "expression",
    run(session, argument) {
      const facts = chooseWatch(session, required(argument, "what to watch", "watch 0x400, 16"));
      session.say(`Watchpoint ${session.points.addWatchpoint(facts)}: ${facts.label}`);
    },
  },
  {
    usage: "delete [NUMBER...]",
    aliases: ["d"],
    summary: "Clear these breakpoints and watchpoints, or all",
    run({ points }, argument) {
      const known = points.all.map(({ id }) => id);
      const ids = argument ? argument.split(/[\s,]+/).map((word) => parseCount(word, 0)) : known;
      const unknown = ids.find((id) => !known.includes(id));
      if (unknown !== undefined)
        fail(`there is no breakpoint or watchpoint ${unknown}`, "`info breakpoints` lists them");
      for (const id of ids) points.delete(id);
    },
  },
];
