// From expressions to the conditions of points, and to what a watchpoint watches.
import { fail } from "../diagnostics/diagnostic.js";
import { extentOf } from "../symbols/dwarf/access.js";
import { bytesOf } from "../symbols/dwarf/location.js";
import type { BreakSpot, Facts, Point, Watchpoint } from "./breakpoints.js";
import type { Call } from "./calls.js";
import { entriesOf } from "./code/layout.js";
import type { Raw } from "./code/transfer.js";
import { isTrue, referent, unsignedOf } from "./expressions/conversion.js";
import { compileList, compileQuery, evaluate } from "./expressions/evaluator.js";
import { Names } from "./expressions/names.js";
import { spotOf, type Frame } from "./machine/frame.js";
import type { Session } from "./session.js";
import { orError, valueText } from "./values/printer.js";
import { bytesAt, valueOfRaw } from "./values/storage.js";
import { addressOf, constantStorage, hex, hexBytes, tryBytes, type Value } from "./values/value.js";

type WatchFacts = Extract<Facts, { kind: "watch" }>;

const DEFAULT_LENGTH = 4;
const BYTES_SHOWN = 16;

export function namesAt({ symbols, build }: Session, spot: BreakSpot): Names {
  const operands = entriesOf(build.layout(spot.fid).stacks[spot.index]!).length;
  return new Names(symbols, spot, spot.inlined ?? symbols.inlinedAt(spot).length, operands);
}

/** Its names are checked at once. Those of a watchpoint are the selected frame's. */
export function conditionFor(session: Session, facts: Facts, text: string): Point["condition"] {
  const testIn = (names: Names): ((frame?: Frame) => boolean) => {
    const expression = compileQuery(text, names);
    return (frame) => isTrue(session, evaluate(session, names, expression, frame));
  };
  if (facts.kind === "break") {
    const tests = new Map(facts.spots.map((spot) => [spot, testIn(namesAt(session, spot))]));
    return { text, holds: ({ frames }, spot) => tests.get(spot!)!(frames.at(-1)) };
  }
  if (facts.kind !== "watch") {
    const holds = (frame: Frame): boolean => testIn(namesAt(session, spotOf(frame)))(frame);
    return { text, holds: ({ frames }) => holds(frames.at(-1)!) };
  }
  const [call, test] = [session.selected, testIn(session.names())];
  const isSame = (frame?: Frame): boolean => frame?.birth === call?.frame.birth;
  return { text, holds: ({ frames }) => test(frames.find(isSame)) };
}

export function breakFacts({ symbols }: Session, spots: readonly BreakSpot[]): Facts {
  const label =
    symbols.describe(spots[0], spots[0].inlined) + (spots.length > 1 ? `, and ${spots.length - 1} more` : "");
  return { kind: "break", label, spots };
}

export const CATCH_THROW: Facts = { kind: "catch", label: "throw", spots: [] };

export function addPoint(session: Session, facts: Facts, condition?: string, earlier?: Point): Point {
  const test = condition ? conditionFor(session, facts, condition) : undefined;
  return session.points.add({ ...facts, condition: test }, earlier);
}

function bytesText(raw: Raw): string {
  const bytes = raw as Uint8Array;

  return `[${hexBytes(bytes.subarray(0, BYTES_SHOWN))}${bytes.length > BYTES_SHOWN ? " ..." : ""}]`;
}

function rangeAt({ machine }: Session, address: bigint, length: number): { start: number; end: number } {
  if (length < 1) fail("the length must be 1 or more");
  bytesAt(machine, address, length);
  return { start: Number(address), end: Number(address) + length };
}

export function rangeFacts(session: Session, address: bigint, length = DEFAULT_LENGTH): WatchFacts {
  const target = rangeAt(session, address, length);
  return { kind: "watch", label: `${hex(target.start)}..${hex(target.end)}`, target, describe: bytesText };
}

/** Undefined for a value that has been computed, and lies nowhere. */
export function valueFacts(
  session: Session,
  given: Value,
  label: string,
  call?: Call,
): WatchFacts | undefined {
  const value = referent(session, given);
  const slot =
    value.kind === "datum" ? value.storage.slot : value.kind === "reference" ? value.slot : undefined;
  const textOf = (each: Value): string => orError(() => valueText(session, each));
  if (slot?.space === "global") {
    const { type, mutable } = session.build.app.module.globals[slot.index];
    if (!mutable) fail(`${label} is immutable`);
    const describe = (raw: Raw): string => textOf(valueOfRaw(type, raw));
    return { kind: "watch", label, target: { global: slot.index }, describe };
  }
  const address = value.kind === "datum" ? addressOf(value) : undefined;
  if (value.kind !== "datum" || address === undefined) {
    if (value.kind === "datum" && !tryBytes(value)) fail(`${label} has been optimized out`);
    if (value.kind === "datum" && !value.storage.write) return undefined;
    const hint =
      value.kind === "datum" ? `\`watch ${label}, 4\` watches the 4 bytes that it points to` : undefined;
    fail(`${label} is neither a global nor in memory`, hint);
  }
  const [length, { bits, storage }] = [extentOf(value), value];
  if (length === 0) fail(`the size of ${label} is not known`, `give it, as in \`watch ${label}, 16\``);
  const mask = bits && bytesOf(((1n << BigInt(bits.size)) - 1n) << BigInt(bits.offset), length);
  const frame: Watchpoint["frame"] =
    storage.isInFrame && call ? { depth: call.depth, birth: call.frame.birth } : undefined;
  const describe = (raw: Raw): string =>
    textOf({ ...value, storage: constantStorage(raw as Uint8Array), offset: 0 });
  return { kind: "watch", label, target: { ...rangeAt(session, address, length), mask }, frame, describe };
}

/** Of a value, an address, or an address and a length. */
export function watchFacts(session: Session, text: string): WatchFacts {
  const names = session.names();
  const [first, second, third] = compileList(text, names).map((each) => session.evaluate(each, names));
  if (!first || third) fail("`watch` takes a variable, or an address and a length");
  const facts = second ? undefined : valueFacts(session, first, text, session.selected);
  return (
    facts ?? rangeFacts(session, unsignedOf(session, first), second && Number(unsignedOf(session, second)))
  );
}
