// The values of built-in functions whose arguments are known at match time.
import { fail, type Span } from "../../diagnostics/diagnostic.js";
import { globMatcher } from "../events/glob.js";
import type { Application, Constant } from "../events/place.js";
import { fullNameOf, nameInScripts, synonymsOf } from "../events/script-names.js";
import { entryOf } from "../../state/grouping.js";
import { PAGE_SIZE } from "../../wasm/entries.js";
import { constantOffset } from "../../wasm/instruction.js";
import type { WasmModule } from "../../wasm/module.js";

const utf8 = new TextEncoder();

/** A script has few patterns, and tries them at many sites. */
const matchers = new Map<string, (name: string) => boolean>();
const MOST_MATCHERS = 100;

function matcherOf(pattern: string, span?: Span): (name: string) => boolean {
  if (matchers.size > MOST_MATCHERS) matchers.clear();
  return entryOf(matchers, pattern, () => globMatcher(pattern.split("|"), span));
}

function activeData({ data }: WasmModule, memory: number, span?: Span): { start: number; end: number } {
  let [start, end] = [Infinity, 0];
  for (const segment of data) {
    if (!segment.offset || segment.memory !== memory) continue;
    const offset =
      constantOffset(segment.offset) ??
      fail("a data segment of this memory has no fixed place", "its offset is imported", span);
    [start, end] = [Math.min(start, offset), Math.max(end, offset + segment.bytes.length)];
  }
  return { start: Math.min(start, end), end };
}

export function foldBuiltin(
  name: string,
  args: readonly Constant[],
  app: Application,
  span?: Span,
): Constant {
  const { module } = app;
  const [text, part] = args as string[];
  const index = Number(args[0]);
  const holds = (test: (text: string) => boolean): bigint =>
    BigInt(test(text) || test(fullNameOf(app, text)));
  switch (name) {
    case "len":
      return BigInt(utf8.encode(text).length);
    case "starts_with":
      return holds((each) => each.startsWith(part));
    case "ends_with":
      return holds((each) => each.endsWith(part));
    case "contains":
      return holds((each) => each.includes(part));
    case "matches": {
      const [, ...others] = synonymsOf(app, text);
      return others.some((each) => part.split("|").includes(each)) ? 1n : holds(matcherOf(part, span));
    }
    case "func_name":
      return index < module.functions.length ? nameInScripts(app, index) : "";
    case "page_size":
      return BigInt(module.memories[index]?.pageSize ?? PAGE_SIZE);
    default: {
      const { start, end } = activeData(module, index, span);
      return BigInt(name === "active_data_start" ? start : end - start);
    }
  }
}
