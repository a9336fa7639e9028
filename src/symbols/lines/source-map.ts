// A source map treats a module as one line, whose columns are byte offsets.
import type { WasmModule } from "../../wasm/module.js";
import { MalformedError, Reader } from "../../wasm/reader.js";
import { unlessDamaged } from "./dwarf.js";
import { joinPath } from "./paths.js";
import { rowWithoutLine, type Row } from "./table.js";

const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const DIGITS = new Map([...BASE64].map((character, digit) => [character, digit]));
const CONTINUES = 32;

function malformed(): never {
  throw new MalformedError("not a source map");
}

function decodeSegment(segment: string): number[] {
  const numbers = [];
  let [value, scale] = [0, 1];
  for (const character of segment) {
    const digit = DIGITS.get(character) ?? malformed();
    value += (digit % CONTINUES) * scale;
    scale *= CONTINUES;
    if (digit >= CONTINUES) continue;
    if (!(value < 2 ** 32)) malformed();
    numbers.push(value % 2 ? -(value >>> 1) : value >>> 1);
    [value, scale] = [0, 1];
  }
  return scale === 1 ? numbers : malformed();
}

function parse(text: string): Record<string, unknown> {
  try {
    // A byte-order mark, or the line that keeps a browser from running the file, may come first.
    return JSON.parse(text.replace(/^\ufeff?(\)\]\}.*)?/, "")) ?? {};
  } catch {
    return malformed();
  }
}

/** The rows of a source map, in ascending order. */
export function readSourceMapRows(module: WasmModule, text: string): Row[] {
  const { sources, sourceRoot, mappings } = parse(text);
  if (!Array.isArray(sources) || typeof mappings !== "string") malformed();
  const root = typeof sourceRoot === "string" ? sourceRoot : "";
  const files = sources.map((source) => (typeof source === "string" ? joinPath(root, source) : undefined));

  // A mapping has no end of its own, and must not reach into the next function.
  const rows = module.bodies.map((body) =>
    rowWithoutLine(body.byteOffset - module.bytes.byteOffset + body.length),
  );
  let [offset, source, line] = [0, 0, 1];
  for (const segment of mappings.split(";", 1)[0].split(",")) {
    const steps = decodeSegment(segment);
    if (steps.length === 0) continue;
    offset += steps[0];
    if (offset < 0 || offset > module.bytes.length) malformed();
    const hasSource = steps.length >= 4;
    if (hasSource) [source, line] = [source + steps[1], line + steps[2]];
    const file = hasSource && line > 0 && files[source];
    rows.push(file ? { offset, file, line, isStatement: true } : rowWithoutLine(offset));
  }
  return rows.sort((left, right) => left.offset - right.offset);
}

/** Where the module says that its source map is: a URL, often relative to the module. */
export function sourceMapUrl(module: Pick<WasmModule, "custom">): string | undefined {
  const section = module.custom.find(({ name }) => name === "sourceMappingURL");
  return (section && unlessDamaged(() => new Reader(section.payload).name())) || undefined;
}
