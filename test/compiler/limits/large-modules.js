// Modules that are too large to write as text. Each function takes an `i32` and gives one.
import { OP } from "../../../src/wasm/opcodes/index.js";
import { Sections } from "../../../src/wasm/sections.js";
import { encode } from "../../../src/wasm/writer.js";

const BLOCK_TYPES = { void: 0x40, i32: 0x7f };

/** Instructions such as `i32.const 1`, parted by semicolons, as lists of bytes. Numbers are not negative. */
export const instructions = (text) =>
  text.split(";").flatMap((line) => {
    const [name, ...words] = line.trim().split(" ");
    const writeWord = (out, word) =>
      word in BLOCK_TYPES
        ? out.byte(BLOCK_TYPES[word])
        : out[name === "i32.const" ? "signed" : "unsigned"](Number(word));
    return name ? [encode((out) => words.reduce(writeWord, out.byte(OP[name].code)))] : [];
  });

export const times = (count, text) => Array(count).fill(instructions(text)).flat();

/** `functions` are by export name: `{ code, locals }`. Function 0 gives its parameter twice. */
export function moduleOf(functions) {
  const sections = new Sections();
  for (const results of [[0x7f], [0x7f, 0x7f]])
    sections.append("type", (out) => out.bytes([0x60, 1, 0x7f, results.length, ...results]));
  const add = (type, { code, locals = 0 }) => {
    const body = Buffer.concat([
      encode((out) => out.byte(1).unsigned(locals).byte(0x7f)),
      ...code,
      Buffer.of(0x0b),
    ]);
    sections.append("function", (out) => out.unsigned(type));
    sections.append("code", (out) => out.sized(body));
  };
  add(1, { code: times(2, "local.get 0") });
  Object.entries(functions).forEach(([name, fn], at) => {
    add(0, fn);
    sections.append("export", (out) =>
      out
        .name(name)
        .byte(0)
        .unsigned(1 + at),
    );
  });
  return sections.toBytes();
}

/**
 * For each way to nest: what opens a level, the middle, what closes a level, and what follows. A level is `height`
 * deep in a tree, and `skipped` of its instructions do not run when the parameter is 1.
 */
export const NESTINGS = {
  blocks: { parts: ["block void; i32.const 0; br_if 0", "", "end", "local.get 0"] },
  "adjacent blocks": { parts: ["block void", "", "local.get 0; br_if 0; end", "local.get 0"], skipped: 1 },
  "blocks that nothing names": { parts: ["block void", "", "end", "local.get 0"] },
  "blocks with results": { parts: ["block i32", "local.get 0", "i32.const 0; br_if 0; end"], height: 2 },
  ifs: { parts: ["local.get 0; if void", "nop", "end", "local.get 0"] },
  "ifs around blocks": {
    parts: ["local.get 0; if void; block void; i32.const 0; br_if 0", "", "end; end", "local.get 0"],
    height: 2,
  },
  elses: { parts: ["i32.const 0; if void; nop; else", "", "end", "local.get 0"], skipped: 2 },
  loops: { parts: ["loop void", "", "i32.const 0; br_if 0; end", "local.get 0"] },
  handlers: { parts: ["try_table void 0", "nop", "end", "local.get 0"] },
  "left operands": { parts: ["", "local.get 0", "i32.const 1; i32.add"] },
  "right operands": { parts: ["i32.const 1", "local.get 0", "i32.add"] },
  "operands across statements": { parts: ["", "local.get 0", "nop; i32.popcnt"], height: 2 },
  "pairs of results": { parts: ["", "local.get 0", "call 0; i32.xor"], height: 2 },
};

export function nested(kind, depth) {
  const {
    parts: [open, middle, close, last = ""],
    height = 1,
    skipped = 0,
  } = NESTINGS[kind];
  const levels = Math.floor(depth / height);
  const code = [times(levels, open), instructions(middle), times(levels, close), instructions(last)].flat();
  return { code, executed: code.length + 1 - skipped * levels };
}
