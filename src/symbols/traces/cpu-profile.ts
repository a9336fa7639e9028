// The Wasm frames in a `.cpuprofile` of Node or Chrome.
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { groupBy } from "../../state/grouping.js";
import { fittingAmong, type Symbolized, type Symbolizer } from "./symbolizer.js";

interface ProfileNode {
  callFrame?: { functionName?: unknown; url?: unknown; lineNumber?: unknown; columnNumber?: unknown };
  positionTicks?: unknown;
}

const NUMBERED = /^(?:wasm-function\[(\d+)\]|\$func(\d+))$/;
const WASM_URL = /^wasm:\/\/|\.wasm($|[?#])/;

/** Nothing if the text is not a profile. */
export function readCpuProfile(text: string): { nodes: ProfileNode[] } | undefined {
  const profile = orNothing(() => JSON.parse(text));
  return Array.isArray(profile?.nodes) ? profile : undefined;
}

/** A module counts as one line, so a function's column is its offset. Samples have no offsets of their own. */
export function symbolizeProfile(profile: { nodes: ProfileNode[] }, symbolizer: Symbolizer): Symbolized {
  const all = profile.nodes.flatMap((node) => {
    const { functionName, url, columnNumber } = node?.callFrame ?? {};
    const [, index = undefined, other] = NUMBERED.exec(`${functionName}`) ?? [];
    const fid = (index ?? other) === undefined ? undefined : Number(index ?? other);
    const offset = typeof columnNumber === "number" && columnNumber > 0 ? columnNumber : undefined;
    return fid !== undefined || (offset && WASM_URL.test(`${url}`)) ? [{ node, url, fid, offset }] : [];
  });
  const own = fittingAmong(groupBy(all, ({ url }) => url).values(), symbolizer);
  for (const { node, ...frame } of own) {
    const { name, source } = symbolizer.resolveFunction(frame);
    node.callFrame = { ...node.callFrame, functionName: name };
    if (!source) continue;
    const url = isAbsolute(source.file) ? pathToFileURL(source.file).href : source.file;
    node.callFrame = { ...node.callFrame, url, lineNumber: source.line - 1, columnNumber: 0 };
    // Those are lines of the module.
    delete node.positionTicks;
  }
  return { text: JSON.stringify(profile), named: own.length, foreign: all.length - own.length };
}
