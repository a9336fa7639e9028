// The commands that change the program's state or its course.
import { fail } from "../../diagnostics/diagnostic.js";
import { typeText } from "../../wasm/disassemble.js";
import type { ValType } from "../../wasm/types.js";
import { entriesOf } from "../code/layout.js";
import type { Raw } from "../code/transfer.js";
import { compileAssignment, compileItem, parseList } from "../expressions/compile.js";
import { operandTypes } from "../expressions/names.js";
import type { Frame } from "../machine/frame.js";
import type { Session } from "../session.js";
import { languageType, toRaw } from "../values.js";
import { required, type Command } from "./command.js";
import { showStop } from "./stops.js";

function set(session: Session, argument: string): void {
  const [names, evaluator] = [session.names(), session.evaluator()];
  const text = required(argument, "the assignment", "set local0 = 7").replace(/^var(iable)?\s+(?=[\w$])/, "");
  session.requireFrame();
  const { target, value } = compileAssignment(text, names);
  const leaves = evaluator.values(value);
  if (target) evaluator.assign(target, leaves, names);
}

function evaluateAll(session: Session, text: string, types: readonly ValType[], subject: string): Raw[] {
  const { build } = session;
  const names = session.names();
  const syntax = parseList(text, names);
  // A `v128` is written as a pair, which must not count as two values.
  const isPair = types.length === 1 && types[0].kind === "v128" && syntax.length === 2;
  const items = isPair ? [{ kind: "tuple", items: syntax, span: syntax[0].span } as const] : syntax;
  if (items.length !== types.length) {
    const given = `${items.length} ${items.length === 1 ? "value is" : "values are"} given`;
    fail(`${subject} ${types.map(typeText).join(", ") || "nothing"}, and ${given}`);
  }
  return types.map((type, at) =>
    toRaw(build, type, session.evaluator().values(compileItem(items[at], names, languageType(build, type)))),
  );
}

function leave(session: Session, argument: string): void {
  const { fid, type } = session.requireFrame().layout.code;
  const results = evaluateAll(session, argument, type.results, `${session.symbols.name(fid)} returns`);
  const { machine, run } = session;
  machine.frames.length -= session.level;
  machine.return(results);
  [session.level, session.listMore] = [0, undefined];
  showStop(session, (machine.frames.length === 0 && run.callNext()) || { kind: "goal" });
}

/** The next instruction, and how many operands stay for it. */
function afterSkipping(frame: Frame): { index: number; kept: number } {
  const { layout, index } = frame;
  const { flow, mnemonic, name, category } = layout.code.opcode(index);
  if (name !== "unreachable" && category !== "exn" && flow !== undefined && flow !== "call")
    fail(
      `\`${mnemonic}\` shapes the flow of control, and cannot be skipped`,
      "`set` its operand, or `return`",
    );
  if (flow === "open" || flow === "arm" || flow === "close") fail(`\`${mnemonic}\` cannot be skipped`);
  if (flow !== "leave") return { index: index + 1, kept: layout.kept[index] };
  // What follows a jump may not fit the stack. Then the block ends here, with the results that are at hand.
  const next = layout.stacks[index + 1] ? index + 1 : layout.endOfArm(index);
  const [given, wanted] = [operandTypes(frame), entriesOf(layout.stacks[next]!)];
  const height = category === "exn" ? layout.constructs[index].base.height : given.length;
  const kept = wanted.findIndex(({ type }, at) => at >= height || typeText(given[at]) !== typeText(type));
  return { index: next, kept: kept < 0 ? wanted.length : kept };
}

function skip(session: Session, argument: string): void {
  const frame = session.requireFrame();
  if (session.level > 0) fail("only the innermost frame can skip an instruction", "select it with `frame 0`");
  const { index, kept } = afterSkipping(frame);
  const types = entriesOf(frame.layout.stacks[index]!, kept).map(({ type }) => type);
  const zero = (type: ValType): Raw =>
    toRaw(session.build, type, type.kind === "ref" ? [null] : type.kind === "v128" ? [0n, 0n] : [0]);
  const results = argument ? evaluateAll(session, argument, types, "the instruction gives") : types.map(zero);
  [frame.operands, frame.index] = [[...frame.operands.slice(0, kept), ...results], index];
  session.listMore = undefined;
  showStop(session, { kind: "goal" }, { known: frame, withInstruction: true });
}

export const CHANGING: readonly Command[] = [
  {
    usage: "set TARGET = VALUE",
    summary: "Change a variable, a local, an operand, a global or memory",
    details: [
      "set count = 3",
      "set local0 += 1",
      "set arg0 = 1",
      "set global0 = 0x10000",
      "set load_u8(0x400) = 65",
    ],
    takes: "expression",
    run: set,
  },
  {
    usage: "return [VALUE, ...]",
    summary: "Leave the selected frame at once, with these results",
    takes: "expression",
    run: leave,
  },
  {
    usage: "skip [VALUE, ...]",
    summary: "Pass over the next instruction, as if it gave these results, or zeros",
    takes: "expression",
    run: skip,
  },
];
