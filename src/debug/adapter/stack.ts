// Frames, and the code that they stand in.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { printable } from "../../diagnostics/render.js";
import type { Spot } from "../../symbols/program/index.js";
import type { Call } from "../calls.js";
import { spotOf } from "../machine/frame.js";
import { hexBytes } from "../values/value.js";
import { parseAddress, type Editor } from "./editor.js";
import type { Handlers } from "./messages.js";

const MOST_INSTRUCTIONS = 10_000;

function frameOf(editor: Editor, { frame, inlined }: Call, level: number): DebugProtocol.StackFrame {
  const spot = spotOf(frame);
  const position = editor.positionOf(spot, inlined);
  return {
    id: level + 1,
    name: printable(editor.session.symbols.nameAt(spot, inlined)) + (inlined > 0 ? " [inlined]" : ""),
    ...position,
    column: editor.settings.firstColumn,
    instructionPointerReference: editor.addressOf(spot),
    presentationHint: position.source.origin && editor.session.symbols.lines ? "subtle" : "normal",
  };
}

/** So many instructions on, through the functions in their order. */
function moved({ session: { build } }: Editor, { fid, index }: Spot, count: number): Spot | undefined {
  index += count;
  while (index < 0 && build.code(fid - 1)) index += build.code(--fid)!.length;
  while (build.code(fid) && index >= build.code(fid)!.length) index -= build.code(fid++)!.length;
  return index >= 0 && build.code(fid) ? { fid, index } : undefined;
}

function disassembled(editor: Editor, spot: Spot | undefined): DebugProtocol.DisassembledInstruction {
  if (!spot) return { address: "-1", instruction: "", presentationHint: "invalid" };
  const { symbols } = editor.session;
  const [{ body, pcs }, line] = [symbols.code(spot.fid), symbols.lineAt(spot)];
  const location = line && editor.sourceOf(line.file);
  const bytes = body.subarray(pcs[spot.index], pcs[spot.index + 1]).subarray(0, 12);
  return {
    address: editor.addressOf(spot),
    instruction: printable(symbols.listing(spot.fid)[spot.index].text),
    instructionBytes: hexBytes(bytes),
    ...(spot.index === 0 && { symbol: printable(symbols.name(spot.fid)) }),
    ...(location && { location, line: editor.lineOut(line.line) }),
  };
}

export const stackHandlers = (editor: Editor): Handlers => ({
  stackTrace({ startFrame = 0, levels }: DebugProtocol.StackTraceArguments) {
    const { calls } = editor.session;
    const wanted = calls.slice(startFrame, levels ? startFrame + levels : undefined);
    return {
      stackFrames: wanted.map((call, at) => frameOf(editor, call, startFrame + at)),
      totalFrames: calls.length,
    };
  },

  source({ source, sourceReference }: DebugProtocol.SourceArguments) {
    const virtual = editor.virtual(source?.sourceReference ?? sourceReference);
    const { symbols } = editor.session;
    if ("file" in virtual) return { content: symbols.source(virtual.file)!.join("\n") };
    const lines = symbols
      .listing(virtual.fid)
      .map(({ pc, text }) => `(;+${pc};)`.padEnd(10) + printable(text));
    return { content: lines.join("\n") };
  },

  disassemble({
    memoryReference,
    offset,
    instructionOffset = 0,
    instructionCount,
  }: DebugProtocol.DisassembleArguments) {
    const start = editor.spotNear(parseAddress(memoryReference, offset));
    const length = Math.min(instructionCount, MOST_INSTRUCTIONS);
    return {
      instructions: Array.from({ length }, (_, at) =>
        disassembled(editor, moved(editor, start, instructionOffset + at)),
      ),
    };
  },
});
