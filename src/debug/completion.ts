// What the end of an expression may become.
import { unlessRefused } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { bare } from "../symbols/dwarf/types.js";
import type { Call } from "./calls.js";
import { compile, evaluateType } from "./expressions/evaluator.js";
import type { Session } from "./session.js";
import type { Completion } from "./thread.js";
import { pointeeOf } from "./values/members.js";
import { partsOf } from "./values/parts.js";

function membersOf(session: Session, owner: string, call?: Call): readonly string[] {
  const names = session.names(call);
  const value = evaluateType(session, names, compile(owner, names), call?.frame);
  const isPointer = value.kind === "datum" && bare(value.type).kind === "pointer";
  const parts = partsOf(session, isPointer ? pointeeOf(session, value) : value);
  return parts?.names?.filter((name) => /^\w+$/.test(name)) ?? [];
}

export function completionAmong(words: readonly string[], start: string): Completion {
  return [
    [...new Set(words.filter((each) => each.startsWith(start) && printable(each) === each))].sort(),
    start,
  ];
}

export function completeExpression(session: Session, text: string, call?: Call): Completion {
  const [, owner, start] = /(?:([\w$](?:[\w.:]|->|\[\w+\])*)(?:\.|->))?(\w*)$/.exec(text)!;
  if (!owner) return completionAmong(session.names(call).variableNames(), start);
  return completionAmong(
    unlessRefused(
      () => membersOf(session, owner, call),
      () => [],
    ),
    start,
  );
}
