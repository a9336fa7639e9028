// Breakpoints of every kind. Each request replaces all of its own kind, or all of its source.
import { realpathSync } from "node:fs";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { fail } from "../../diagnostics/diagnostic.js";
import { orNothing } from "../../diagnostics/or-nothing.js";

import type { BreakSpot, Facts, Point } from "../breakpoints.js";
import { compileQuery, evaluate } from "../expressions/evaluator.js";
import { resolveLine, resolveLocation, resolveSpot } from "../locations.js";
import type { Session } from "../session.js";
import { addPoint, breakFacts, CATCH_THROW, namesAt, rangeFacts, valueFacts } from "../setting.js";
import { orError, valueText } from "../values/printer.js";
import { parseAddress, type Editor } from "./editor.js";
import { attempt } from "./errors.js";
import type { Handlers } from "./messages.js";
import type { Variables } from "./variables.js";

type Options = Pick<DebugProtocol.SourceBreakpoint, "condition" | "hitCondition" | "logMessage">;

/** What stands in braces is an expression. */
function logger(session: Session, spots: readonly BreakSpot[], message: string): Point["log"] {
  const writerAt = (spot: BreakSpot): (() => string) => {
    const names = namesAt(session, spot);
    const pieces = message
      .split(/\{([^{}]+)\}/)
      .map((text, at) => (at % 2 ? compileQuery(text, names) : text));
    const textOf = (piece: (typeof pieces)[number]): string =>
      typeof piece === "string"
        ? piece
        : orError(() => valueText(session, evaluate(session, names, piece, session.machine.frames.at(-1))));
    return () => pieces.map(textOf).join("");
  };
  const writers = new Map(spots.map((spot) => [spot, writerAt(spot)]));
  return (spot) => session.say(writers.get(spot!)!());
}

/** How many hits to pass over. */
function ignoresOf(hitCondition?: string): number {
  if (!hitCondition?.trim()) return 0;
  const [, sign, count] =
    /^\s*(>=?)?\s*(\d+)\s*$/.exec(hitCondition) ??
    fail("a hit count is `N` or `>= N`, the first hit to stop at, or `> N`");
  return Math.max(0, Number(count) - Number(sign !== ">"));
}

/** Points with the same key stand at the same place. */
const placeKey = (facts: Facts): string =>
  facts.kind === "watch" ? facts.label : facts.spots.map(({ fid, index }) => `${fid}:${index}`).join();

function spotsOnLine(
  editor: Editor,
  { path, name, sourceReference }: DebugProtocol.Source,
  line: number,
): BreakSpot[] {
  const { symbols } = editor.session;
  const virtual = sourceReference ? editor.virtual(sourceReference) : undefined;
  if (virtual && "fid" in virtual) {
    const { fid } = virtual;
    return line >= 1 && line <= symbols.code(fid).length
      ? resolveSpot(symbols, { fid, index: line - 1 })
      : fail(`there is no line ${line}`);
  }
  const file = virtual?.file ?? path ?? name ?? fail("the source has no path");
  // The editor may have come to the file through a link, or the compiler.
  const files = [...(symbols.lines?.files() ?? [])];
  const same = files.find(
    (each) =>
      each.endsWith(file.replace(/.*[\\/]/s, "")) &&
      realPath(editor.sourceOf(each)?.path) === (realPath(file) ?? ""),
  );
  return resolveLine(symbols, same ?? file, line);
}

const realPath = (path?: string): string | undefined => path && orNothing(() => realpathSync(path));

export function breakpointHandlers(editor: Editor, variables: Variables): Handlers {
  const { session } = editor;
  const { symbols, points } = session;
  const groups = new Map<string, number[]>();
  const watchable: Facts[] = [];

  function add(
    facts: Facts,
    { condition, hitCondition, logMessage }: Options,
    earlier?: Point,
  ): DebugProtocol.Breakpoint {
    if (editor.settings.noDebug) fail("the program runs without debugging");
    const ignores = Math.max(0, ignoresOf(hitCondition) - (earlier?.hits ?? 0));
    const spots = facts.kind === "watch" ? [] : facts.spots;
    const log = logMessage ? logger(session, spots, logMessage) : undefined;
    const { id } = Object.assign(addPoint(session, facts, condition?.trim(), earlier), { ignores, log });
    const [spot] = spots;
    const place = spot && {
      ...editor.positionOf(spot, spot.inlined),
      instructionReference: editor.addressOf(spot),
    };
    return { id, verified: true, ...place };
  }

  /** An editor sends all breakpoints of a file again whenever one changes. Those that stay keep their hits. */
  function replace<Wanted extends Options>(
    group: string,
    wanted: readonly Wanted[],
    factsOf: (each: Wanted) => Facts,
  ): { breakpoints: DebugProtocol.Breakpoint[] } {
    const ids = new Set(groups.get(group));
    const earlier = points.all.filter(({ id }) => ids.has(id));
    for (const id of ids) points.delete(id);
    const renew = (facts: Facts, options: Options): DebugProtocol.Breakpoint => {
      const at = earlier.findIndex((each) => placeKey(each) === placeKey(facts));
      return add(facts, options, at < 0 ? undefined : earlier.splice(at, 1)[0]);
    };
    const breakpoints = wanted.map((each): DebugProtocol.Breakpoint => {
      const { value, error } = attempt(() => renew(factsOf(each), each));
      return value ?? { verified: false, reason: "failed", message: error };
    });
    groups.set(
      group,
      breakpoints.flatMap(({ id }) => id ?? []),
    );
    return { breakpoints };
  }

  function watchFactsOf({
    variablesReference,
    name,
    frameId,
    asAddress,
    bytes,
  }: DebugProtocol.DataBreakpointInfoArguments): Facts {
    if (asAddress) return rangeFacts(session, BigInt(parseAddress(name)), bytes);
    const call = variablesReference ? undefined : editor.callOf(frameId);
    const found = variablesReference
      ? variables.child(variablesReference, name)
      : { node: variables.nodeOf(name, call), call };
    const label = found.node.expression ?? name;
    return (
      valueFacts(session, found.node.value(), label, found.call) ??
      fail(`${label} is neither a global nor in memory`)
    );
  }

  return {
    setBreakpoints({ source, breakpoints, lines = [] }: DebugProtocol.SetBreakpointsArguments) {
      const wanted: DebugProtocol.SourceBreakpoint[] = breakpoints ?? lines.map((line) => ({ line }));
      return replace(`source ${source.sourceReference || source.path}`, wanted, ({ line }) =>
        breakFacts(session, spotsOnLine(editor, source, editor.lineIn(line))),
      );
    },

    setFunctionBreakpoints: ({ breakpoints }: DebugProtocol.SetFunctionBreakpointsArguments) =>
      replace("functions", breakpoints, ({ name }) =>
        breakFacts(session, resolveLocation(symbols, name.trim())),
      ),

    setInstructionBreakpoints: ({ breakpoints }: DebugProtocol.SetInstructionBreakpointsArguments) =>
      replace("instructions", breakpoints, ({ instructionReference, offset }) => {
        const address = parseAddress(instructionReference, offset);
        const spot = editor.spotNear(address);
        if (editor.offsetOf(spot) !== address) fail("no instruction starts there");
        return breakFacts(session, resolveSpot(symbols, spot));
      }),

    setExceptionBreakpoints: ({ filters }: DebugProtocol.SetExceptionBreakpointsArguments) =>
      replace(
        "exceptions",
        filters.map((filterId): DebugProtocol.ExceptionFilterOptions => ({ filterId })),
        ({ filterId }) => (filterId === "throw" ? CATCH_THROW : fail(`there is no filter \`${filterId}\``)),
      ),

    dataBreakpointInfo(args: DebugProtocol.DataBreakpointInfoArguments) {
      const { value: facts, error } = attempt(() => watchFactsOf(args));
      if (!facts) return { dataId: null, description: error };
      return { dataId: String(watchable.push(facts)), description: facts.label, accessTypes: ["write"] };
    },

    setDataBreakpoints: ({ breakpoints }: DebugProtocol.SetDataBreakpointsArguments) =>
      replace("data", breakpoints, ({ dataId, accessType = "write" }) => {
        if (accessType !== "write") fail("a watchpoint sees changes, not reads");
        return watchable[Number(dataId) - 1] ?? fail("this value is of an earlier session");
      }),
  };
}
