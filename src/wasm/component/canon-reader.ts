// Reads canonical definitions: lifted and lowered functions, and the built-in ones.
import type { Reader } from "../reader.js";
import { readValType } from "../types.js";
import { CANON_OPTION, type CanonOption, type Definition, type Sort } from "./definitions.js";
import { PartsReader, readFlag, unknown, type Scope } from "./scope.js";
import { TypeReader } from "./type-reader.js";

const [LIFT, LOWER] = [0, 1];

/** The codes of the built-ins, by their immediates. */
const BUILTINS = {
  "": [0x05, 0x08, 0x0d, 0x1e, 0x1f, 0x22, 0x23, 0x24, 0x25, 0x26, 0x28],
  type: [0x02, 0x03, 0x04, 0x07, 0x0e, 0x13, 0x14, 0x15, 0x1a, 0x1b],
  flag: [0x06, 0x0c, 0x29, 0x2a, 0x2b, 0x2c, 0x2d],
  options: [0x1c, 0x1d],
  "results options": [0x09],
  "valtype number": [0x0a, 0x0b],
  "type options": [0x0f, 0x10, 0x16, 0x17],
  "type flag": [0x11, 0x12, 0x18, 0x19],
  "flag memory": [0x20, 0x21],
  "number table": [0x27],
};

const IMMEDIATES = new Map(
  Object.entries(BUILTINS).flatMap(([words, codes]) =>
    codes.map((code) => [code, words.split(" ")] as const),
  ),
);

const OPTION_ITEMS: Readonly<Record<number, Sort>> = {
  [CANON_OPTION.memory]: "core memory",
  [CANON_OPTION.realloc]: "core func",
  [CANON_OPTION.postReturn]: "core func",
  [CANON_OPTION.callback]: "core func",
};

function readOptions(reader: Reader, scope: Scope): CanonOption[] {
  return reader.vector(() => {
    const code = reader.byte();
    if (code > CANON_OPTION.callback) unknown("canonical option", code);
    return { code, item: OPTION_ITEMS[code] && scope.at(OPTION_ITEMS[code], reader.unsigned()) };
  });
}

function readBuiltin(reader: Reader, scope: Scope): Definition {
  const parts = new PartsReader(reader, scope);
  const code = reader.byte();
  const words = IMMEDIATES.get(code) ?? unknown("canonical built-in", code);
  const skip: Record<string, () => unknown> = {
    type: () => parts.index("type"),
    memory: () => parts.index("core memory"),
    table: () => parts.index("core table"),
    flag: () => readFlag(reader),
    number: () => reader.unsigned(),
    valtype: () => readValType(reader),
    results: () => new TypeReader(parts).results(),
  };
  for (const word of words) skip[word]?.();
  return {
    kind: "builtin",
    sort: "core func",
    parts: parts.take(),
    options: words.includes("options") ? readOptions(reader, scope) : undefined,
  };
}

export function readCanon(reader: Reader, scope: Scope): Definition {
  const code = reader.peek();
  if (code !== LIFT && code !== LOWER) return readBuiltin(reader, scope);
  const [, sort] = reader.take(2);
  if (sort !== 0) unknown("sort to lift or lower", sort);
  const of = scope.at(code === LIFT ? "core func" : "func", reader.unsigned());
  const options = readOptions(reader, scope);
  return code === LIFT
    ? { kind: "lift", sort: "func", of, options, type: scope.at("type", reader.unsigned()) }
    : { kind: "lower", sort: "core func", of, options };
}
