// The Wasm frames in the text of a stack trace, as each engine writes them.
import { printable } from "../../diagnostics/render.js";
import { groupBy } from "../../state/grouping.js";
import {
  fittingAmong,
  type EngineFrame,
  type Resolved,
  type Symbolized,
  type Symbolizer,
} from "./symbolizer.js";

const PLACE = String.raw`wasm-function\[(?<fid>\d+)\](?::0x(?<offset>[\da-f]+)|:\d+)?`;

/** `prefix` stays, and `url` tells the module. */
const FORMS = [
  // Node and Chrome: `at parse (wasm://wasm/0a1b2c3d:wasm-function[7]:0x1a2)`
  String.raw`^(?<prefix>.*?)\bat (?:.* \(|async )?(?<url>\S*?)${PLACE}(?:\)| \(native\))?$`,
  // Firefox: `parse@https://host/app.wasm:wasm-function[7]:0x1a2`
  String.raw`^(?<prefix>\s*)[^@]*@(?<url>.*?)${PLACE}$`,
  // Safari: `<?>.wasm-function[7]@[wasm code]`
  String.raw`^(?<prefix>\s*)(?<url>\S*?)${PLACE}(?:@\[wasm code\])?$`,
  // Wasmtime: `0: 0x1a2 - app.wasm!parse`
  String.raw`^(?<prefix>.*?\d+: ) *0x(?<offset>[\da-f]+) - (?<url>[^!]*)!(?:<wasm function (?<fid>\d+)>|.*)$`,
  // Chrome's console: `at app.wasm:0x1a2`, and `$func7 @ app.wasm:0x1a2`
  String.raw`^(?<prefix>\s*)(?:at (?:.* \()?|(?:\$func(?<fid>\d+)|.*)\s@\s)(?<url>\S+):0x(?<offset>[\da-f]+)\)?$`,
].map((form) => new RegExp(form));

/** A frame of any language. A line that is none ends the trace. */
const ANY_FRAME = /\bat |@|^\s*\d+: |wasm-function/;
/** The patterns take quadratic time, and no frame is longer. */
const LONGEST_FRAME = 4000;

interface FrameLine extends EngineFrame {
  readonly at: number;
  readonly prefix: string;
  /** Tells its trace and its module. */
  readonly group: string;
}

function frameLines(lines: readonly string[]): FrameLine[] {
  let trace = 0;
  return lines.flatMap((line, at) => {
    if (!ANY_FRAME.test(line)) trace++;
    if (line.length > LONGEST_FRAME || !/wasm-function|0x/.test(line)) return [];
    const parts = FORMS.map((form) => form.exec(line.trimEnd())?.groups).find(Boolean);
    if (!parts) return [];
    const fid = parts.fid === undefined ? undefined : Number(parts.fid);
    const offset = parts.offset === undefined ? undefined : parseInt(parts.offset, 16);
    return [{ at, fid, offset, prefix: parts.prefix, group: `${trace} ${parts.url}` }];
  });
}

/** Innermost first. */
function linesOf({ fid, offset, frames }: Resolved, shownPath: (file: string) => string): string[] {
  const place =
    fid === undefined
      ? ""
      : `wasm-function[${fid}]${offset === undefined ? "" : `:0x${offset.toString(16)}`}`;
  return frames.toReversed().map(({ name, source, isInlined }) => {
    const [line, note] = [
      source && `(${shownPath(source.file)}:${source.line})`,
      isInlined ? "inlined" : place,
    ];
    return printable(["at", name, line, note && `[${note}]`].filter(Boolean).join(" "));
  });
}

/** Other lines stay as they are. */
export function symbolizeTrace(
  text: string,
  symbolizer: Symbolizer,
  shownPath: (file: string) => string,
): Symbolized {
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  const all = frameLines(lines);
  const own = fittingAmong(groupBy(all, ({ group }) => group).values(), symbolizer);
  for (const frame of own) {
    const [ending] = /[\r\n]*$/.exec(lines[frame.at])!;
    const written = linesOf(symbolizer.resolve(frame), shownPath).map((line) => frame.prefix + line);
    lines[frame.at] = written.join(ending || "\n") + ending;
  }
  return { text: lines.join(""), named: own.length, foreign: all.length - own.length };
}
