// A source map of a rewritten module, so that a browser still shows the lines of the original.
import { encodedMappings, TraceMap, type SourceMapSegment } from "@jridgewell/trace-mapping";
import { encodeName } from "../wasm/names.js";
import { concatenate, customSection } from "../wasm/writer.js";
import type { SourceLine, SourceLines } from "./lines/index.js";
import { LINK_SECTION } from "./lines/source-map.js";
import { sameLine } from "./lines/table.js";
import { NOWHERE, type Positions } from "./positions.js";

/** `urlOf` gives what the map is to call a file. It has the text only of those that the original's map had. */
export function sourceMapOf(
  positions: Positions,
  lines: SourceLines,
  urlOf = (file: string): string => file,
): string {
  const files = new Map<string, number>();
  const segments: SourceMapSegment[] = [];
  let last: SourceLine | undefined;
  for (let at = 0; at < positions.length; at += 3) {
    const [offset, fid, pc] = [positions[at], positions[at + 1], positions[at + 2]];
    const source = fid === NOWHERE ? undefined : lines.at(fid, pc);
    if (sameLine(source, last)) continue;
    if (source && !files.has(source.file)) files.set(source.file, files.size);
    segments.push(source ? [offset, files.get(source.file)!, source.line - 1, 0] : [offset]);
    last = source;
  }
  const sources = [...files.keys()].map(urlOf);
  const texts = [...files.keys()].map((file) => lines.sourceText(file) ?? null);
  const mappings = encodedMappings(new TraceMap({ version: 3, sources, names: [], mappings: [segments] }));
  return JSON.stringify({
    version: 3,
    sources,
    ...(texts.some(Boolean) && { sourcesContent: texts }),
    names: [],
    mappings,
  });
}

/** Appends the section that names the map, which moves no code. */
export function withSourceMapUrl(wasm: Uint8Array, url: string): Uint8Array<ArrayBuffer> {
  return concatenate([wasm, customSection(LINK_SECTION.sourceMap, encodeName(url))]);
}
