// The commands that show the calls, and what each frame holds.
import { fail } from "../../diagnostics/diagnostic.js";
import { typeText } from "../../wasm/disassemble.js";
import { spotOf } from "../machine/frame.js";
import type { Session } from "../session.js";
import { rawText } from "../values.js";
import { aligned, parseCount, type Command } from "./command.js";
import { frameText, operandRows, positionLines, variableText } from "./views.js";

const FRAMES_SHOWN = 40;
const OUTERMOST_SHOWN = 5;

const numbered = (session: Session, level: number): string =>
  `${`#${level}`.padEnd(3)} ${frameText(session, session.machine.frames.at(-1 - level)!)}`;

function backtrace(session: Session, argument: string): void {
  session.requireFrame();
  const { length } = session.machine.frames;
  const inner = Math.min(length, parseCount(argument, FRAMES_SHOWN));
  const outer = argument ? length : Math.max(inner, length - OUTERMOST_SHOWN);
  for (let level = 0; level < inner && !session.settings.isInterrupted?.(); level++)
    session.say(numbered(session, level));
  if (inner < outer) session.say(`... ${outer - inner} more`);
  for (let level = outer; level < length; level++) session.say(numbered(session, level));
}

export function selectFrame(session: Session, level = session.level): void {
  session.requireFrame();
  const { length } = session.machine.frames;
  if (level < 0 || level >= length) fail(`there is no frame ${level}`, `they go from 0 to ${length - 1}`);
  [session.level, session.listMore] = [level, undefined];
  session.say(numbered(session, level), ...positionLines(session, session.requireFrame()));
}

function show(session: Session, what: string, ...tables: string[][][]): void {
  const lines = tables.flatMap(aligned);
  session.sayAll(lines.length > 0 ? lines : [`There are no ${what}.`]);
}

export function showLocals(session: Session, which: "known" | "all" | "parameters" = "known"): void {
  const { symbols, build } = session;
  const frame = session.requireFrame();
  const { code, locals } = frame.layout;
  const variables = symbols
    .variablesAt(spotOf(frame))
    .filter(({ isParameter }) => isParameter || which !== "parameters");
  const named = variables.map((each) => [`${each.name} = ${variableText(session, frame, each)}`]);
  // An optimiser keeps many variables where the debug information that is read here does not follow them.
  const suffices = which !== "all" && symbols.isUnoptimised(code.fid);
  const types = suffices ? [] : which === "parameters" ? code.type.params : locals;
  const rows = types.map((type, local) => [
    `local${local}`,
    typeText(type),
    `${symbols.localName(code.fid, local) ?? ""} = ${rawText(build, type, frame.locals[local])}`.trim(),
  ]);
  show(session, which === "parameters" ? which : "locals", named, rows);
}

export function showGlobals(session: Session): void {
  const { symbols, build, machine, selected } = session;
  const statics = (selected && symbols.lines?.staticVariables(spotOf(selected).fid)) ?? [];
  const rows = build.app.module.globals.map(({ type, mutable }, global) => [
    `global${global}`,
    (mutable ? "mut " : "") + typeText(type),
    `${symbols.globalNames.get(global) ?? ""} = ${rawText(build, type, machine.readGlobal(global))}`.trim(),
  ]);
  show(
    session,
    "globals",
    statics.map((each) => [`${each.name} = ${variableText(session, selected, each)}`]),
    rows,
  );
}

export const FRAMES: readonly Command[] = [
  {
    usage: "bt [COUNT]",
    aliases: ["backtrace", "where"],
    summary: "Show the calls under way, innermost first",
    run: backtrace,
  },
  {
    usage: "frame [NUMBER]",
    aliases: ["f"],
    summary: "Select a frame, or show the selected one",
    run: (session, argument) => selectFrame(session, parseCount(argument, session.level, 0)),
  },
  {
    usage: "up [COUNT]",
    summary: "Select the caller",
    repeats: true,
    run: (session, argument) => selectFrame(session, session.level + parseCount(argument, 1)),
  },
  {
    usage: "down [COUNT]",
    summary: "Select the callee",
    repeats: true,
    run: (session, argument) => selectFrame(session, session.level - parseCount(argument, 1)),
  },
  {
    usage: "locals [all]",
    summary: "Show the frame's variables and locals",
    details: ["Where debug information names all variables, only `locals all` adds the Wasm locals."],
    takes: ["all"],
    run(session, argument) {
      if (argument && argument !== "all")
        fail("`locals` takes `all` or nothing", "`print` shows one variable");
      showLocals(session, argument ? "all" : "known");
    },
  },
  {
    usage: "globals",
    summary: "Show the globals, and the static variables of the frame's source",
    run: showGlobals,
  },
  {
    usage: "stack",
    summary: "Show the frame's whole operand stack, from arg0 at the top",
    run(session) {
      const rows = operandRows(session, session.requireFrame());
      show(
        session,
        "operands",
        rows.map(([name, type, value]) => [name, type, `= ${value}`]),
      );
    },
  },
];
