// The commands that change the program's state or its course.
import { fail } from "../../diagnostics/diagnostic.js";
import { typeText } from "../../wasm/disassemble.js";
import type { ValType } from "../../wasm/types.js";
import { entriesOf } from "../code/layout.js";
import type { Raw } from "../code/transfer.js";
import { toRaw } from "../expressions/conversion.js";
import { changesProgram, compile, compileList, evaluate } from "../expressions/evaluator.js";
import type { Frame } from "../machine/frame.js";
import type { Session } from "../session.js";
import { operandTypes } from "../values/storage.js";
import type { Value } from "../values/value.js";
import { required, type Command } from "./command.js";
import { identityOf, showStop } from "./stops.js";

function set(session: Session, argument: string): void {
  const text = required(argument, "the assignment", "set local0 = 7").replace(
    /^var(iable)?\s+(?=[\w$*(])/,
    "",
  );
  session.requireRunning();
  const names = session.names();
  const expression = compile(text, names);
  if (!changesProgram(expression)) fail("`set` takes one assignment", "as in `set local0 = 7`");
  session.evaluate(expression, names);
}

/** It checks them at once. The result computes them again, for a run that has gone back and come here anew. */
function compileResults(
  session: Session,
  text: string,
  types: readonly ValType[],
  subject: string,
): () => Raw[] {
  const [names, { depth }] = [session.names(), session.requireRunning()];
  const expressions = compileList(text, names);
  // A `v128` is written as a pair, which must not count as two values.
  const isPair = types.length === 1 && types[0].kind === "v128" && expressions.length === 2;
  if (!isPair && expressions.length !== types.length) {
    const given = `${expressions.length} ${expressions.length === 1 ? "value is" : "values are"} given`;
    fail(`${subject} ${types.map(typeText).join(", ") || "nothing"}, and ${given}`);
  }
  const compute = (): Raw[] => {
    const items = expressions.map((each) => evaluate(session, names, each, session.machine.frames[depth]));
    const values: Value[] = isPair ? [{ kind: "tuple", items }] : items;
    return types.map((type, at) => toRaw(session, values[at], type));
  };
  compute();
  return compute;
}

function leave(session: Session, argument: string): void {
  const { frame, depth, inlined } = session.requireRunning();
  const [{ machine, symbols }, { fid, type }] = [session, frame.layout.code];
  if (inlined > 0)
    fail("an inlined call has no frame of its own to leave", "`up` selects the function that holds it");
  if (depth < 0)
    fail("Go has taken this call off the Wasm stack", "`finish` in its callee runs until it is back");
  if (depth < machine.framesAmong(machine.base))
    fail("the host has a call under way between here and that frame");
  const compute = compileResults(session, argument, type.results, `${symbols.name(fid)} returns`);
  const stop = session.jump(() => machine.leave(depth, compute()));
  showStop(session, stop);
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
  const call = session.requireRunning();
  const { machine } = session;
  if (call.frame !== machine.frames.at(-1))
    fail("only the innermost frame can skip an instruction", "select it with `frame 0`");
  if (call.depth < machine.framesAmong(machine.base))
    fail("the program is waiting in this call", "`stepi` lets it end");
  const { index, kept } = afterSkipping(call.frame);
  const types = entriesOf(call.frame.layout.stacks[index]!, kept).map(({ type }) => type);
  if (!argument && types.some((type) => type.kind === "ref" && !type.nullable))
    fail("this reference cannot be null");
  const zeros = (): Raw[] => types.map((type) => machine.build.support.transfer.zero(type));
  const compute = argument ? compileResults(session, argument, types, "the instruction gives") : zeros;
  const known = identityOf(session, call);
  machine.requireSkippable?.(index, kept);
  const stop = session.jump(() => machine.skipTo(index, kept, compute()));
  showStop(session, stop, { known, withInstruction: true });
}

export const CHANGING: readonly Command[] = [
  {
    usage: "set TARGET = VALUE",
    summary: "Change a variable, a local, an operand, a global or memory",
    details: [
      "set count = 3",
      "set node->name[0] = 'x'",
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
