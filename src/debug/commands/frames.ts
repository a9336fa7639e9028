// The commands that show the calls, and what each frame holds.
import { fail } from "../../diagnostics/diagnostic.js";
import { qualifiedNameOf } from "../../symbols/dwarf/names.js";
import { typeText } from "../../wasm/disassemble.js";
import { callText, variableText, type Call } from "../calls.js";
import type { Session } from "../session.js";
import { orError, valueText } from "../values/printer.js";
import { VariableReader } from "../values/variables.js";
import { aligned, parseCount, type Command } from "./command.js";
import { operandRows, positionLines, rawText } from "./views.js";

const FRAMES_SHOWN = 40;
const OUTERMOST_SHOWN = 5;

const numbered = (session: Session, level: number, call: Call): string =>
  `${`#${level}`.padEnd(3)} ${callText(session, call)}`;

type Selection = "known" | "all" | "parameters" | "others";

/** The variables of the source, and the Wasm locals where those do not tell all. */
function localLines(session: Session, call: Call, which: Selection): string[] {
  const { symbols } = session;
  const [{ frame }, names] = [call, session.names(call)];
  const { code, locals } = frame.layout;
  const isWanted = (isParameter: boolean): boolean => which !== (isParameter ? "others" : "parameters");
  const named = names.variables
    .filter(({ isParameter }) => isWanted(isParameter))
    .map(({ name }) => `${name} = ${variableText(session, names, name, frame)}`);
  const suffices = which !== "all" && names.scope && symbols.describesVariables(names.scope);
  const rows = (suffices || call.depth < 0 ? [] : locals).flatMap((type, local) => {
    const text = `${symbols.localName(code.fid, local) ?? ""} = ${rawText(session, type, frame.locals[local])}`;
    return isWanted(local < code.type.params.length) ? [[`local${local}`, typeText(type), text.trim()]] : [];
  });
  return [...named, ...aligned(rows)];
}

function backtrace(session: Session, argument: string): void {
  session.requireCall();
  const { calls, machine } = session;
  const words = argument.split(/\s+/);
  const isFull = words.some((word) => /^-?full$/.test(word));
  const count = words.filter((word) => !/^-?full$/.test(word)).join(" ");
  const inner = Math.min(calls.length, parseCount(count, FRAMES_SHOWN));
  const outer = count ? calls.length : Math.max(inner, calls.length - OUTERMOST_SHOWN);
  const showCall = (level: number): void => {
    const call = calls[level];
    const hosts =
      call.inlined > 0
        ? []
        : machine.pending.filter(({ depth }) => machine.framesAmong(depth) === call.depth);
    session.say(numbered(session, level, call));
    if (isFull) session.sayAll(localLines(session, call, "others").map((line) => `        ${line}`));
    session.sayAll(hosts.reverse().map(({ name }) => `    called back by the host, from ${name}`));
  };
  for (let level = 0; level < inner && !session.settings.isInterrupted?.(); level++) showCall(level);
  if (inner < outer) session.say(`... ${outer - inner} more`);
  for (let level = outer; level < calls.length; level++) showCall(level);
}

export function selectFrame(session: Session, level = session.level): void {
  session.requireCall();
  const call =
    session.callAt(level) ??
    fail(`there is no frame ${level}`, `they go from 0 to ${session.calls.length - 1}`);
  [session.level, session.listMore] = [level, undefined];
  session.say(numbered(session, level, call), ...positionLines(session, call));
}

export function showLocals(session: Session, which: Selection = "known"): void {
  const ifNone = `There are no ${which === "parameters" ? which : "locals"}.`;
  session.sayAll(localLines(session, session.requireCall(), which), ifNone);
}

export function showGlobals(session: Session): void {
  const { symbols, build, machine } = session;
  const reader = new VariableReader(symbols, machine);
  const statics = session.names().statics.map((entry) => {
    const text = orError(() => valueText(session, reader.read(entry), { unit: entry.unit }));
    return `${qualifiedNameOf(entry)} = ${text}`;
  });
  const rows = build.app.module.globals.map(({ type, mutable }, global) => [
    `global${global}`,
    (mutable ? "mut " : "") + typeText(type),
    `${symbols.globalNames.get(global) ?? ""} = ${rawText(session, type, machine.readGlobal(global))}`.trim(),
  ]);
  session.sayAll([...statics, ...aligned(rows)], "There are no globals.");
}

export const FRAMES: readonly Command[] = [
  {
    usage: "bt [full] [COUNT]",
    aliases: ["backtrace", "where"],
    summary: "Show the calls under way, innermost first",
    details: ["`full` adds the variables of each."],
    takes: ["full"],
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
    details: ["Where debug information names the variables, only `locals all` adds the Wasm locals."],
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
      const rows = operandRows(session, session.requireCall().frame);
      session.sayAll(
        aligned(rows.map(([name, type, value]) => [name, type, `= ${value}`])),
        "There are no operands.",
      );
    },
  },
];
