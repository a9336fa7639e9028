// From a frame as an engine gives it to the functions and lines of the source.
import type { WasmModule } from "../../wasm/module.js";
import { scanCode, type Code } from "../../wasm/scan.js";
import { displayName } from "../function-names.js";
import type { SourceLines } from "../lines/index.js";
import { memoised } from "../memoised.js";
import { indexAt, LONGEST_SIZE, startOf } from "../positions.js";
import { frameText, shownFramesAt, type SourceFrame } from "../source-frames.js";
import { embed } from "./embedding.js";

/** An engine gives a function's index, an offset in the module, or both. */
export interface EngineFrame {
  readonly fid?: number;
  readonly offset?: number;
}

/** Its index and offset are those of the original module. Code that the probes have added has neither. */
export interface Resolved extends EngineFrame {
  /** Outermost first. */
  readonly frames: readonly SourceFrame[];
}

export class Symbolizer {
  private readonly own: readonly Code[];
  private readonly ran: readonly Code[];

  /** `instrumented` is what the engine ran, if that was not `module` itself. */
  constructor(
    private readonly module: WasmModule,
    private readonly lines: SourceLines | undefined,
    instrumented?: WasmModule,
  ) {
    this.own = scanCode(module, new Set());
    this.ran = instrumented ? scanCode(instrumented, new Set()) : this.own;
  }

  /** Nothing unless the frame is of this module: in its function, and at the start of that or of an instruction. */
  private codeOf({ fid, offset }: EngineFrame): Code | undefined {
    const code =
      fid === undefined
        ? this.ran.find((each) => offset! < startOf(each) + each.body.length)
        : this.ran[fid - (this.ran[0]?.fid ?? 0)];
    if (!code || offset === undefined) return code;
    const pc = offset - startOf(code);
    return (pc >= -LONGEST_SIZE && pc < code.pcs[0]) || code.pcs[indexAt(code, pc)] === pc ? code : undefined;
  }

  fits(frame: EngineFrame): boolean {
    return this.codeOf(frame) !== undefined;
  }

  private readonly originalOf = memoised((code: Code): Code | undefined => {
    // The body of a function that has been wrapped keeps its name.
    const name = code.module.names.functions.get(code.fid);
    const isNamesake = (each: Code): boolean => displayName(this.module, each.fid) === name;
    return this.own[code.fid - this.ran[0].fid] ?? this.own.find(isNamesake);
  });

  private readonly embeddingOf = memoised((code: Code) => embed(this.originalOf(code)!, code));

  /** The `pc`s of the original function that a place may stand for. */
  private placesOf(code: Code, pc: number): number[] {
    const original = this.originalOf(code)!;
    if (pc < code.pcs[0]) return [original.pcs[0]];
    if (code === original) return [pc];
    return this.embeddingOf(code)(indexAt(code, pc)).map((index) => original.pcs[index]);
  }

  /** Of a frame that `fits`. Where its place is in doubt, there is a line only if every reading gives the same. */
  resolve(frame: EngineFrame): Resolved {
    const code = this.codeOf(frame)!;
    const original = this.originalOf(code);
    if (!original)
      return {
        frames: [{ name: code.module.names.functions.get(code.fid) ?? "(probes)", isInlined: false }],
      };
    const { fid } = original;
    const places = frame.offset === undefined ? [] : this.placesOf(code, frame.offset - startOf(code));
    const framesAt = (pc?: number): SourceFrame[] => shownFramesAt(this.module, this.lines, fid, pc);
    const textAt = (pc: number): string => framesAt(pc).map(frameText).join("\n");
    const isAgreed = places.every((pc, at) => at === 0 || textAt(pc) === textAt(places[0]));
    const offset =
      code === original ? frame.offset : places.length === 1 ? startOf(original) + places[0] : undefined;
    return { fid, offset, frames: framesAt(isAgreed ? places[0] : undefined) };
  }

  /** The function of a frame that `fits`, at the line that declares it. */
  resolveFunction(frame: EngineFrame): SourceFrame {
    const { fid, frames } = this.resolve({ fid: this.codeOf(frame)!.fid });
    return { ...frames[0], source: fid === undefined ? undefined : this.declarations(undefined).get(fid) };
  }

  private readonly declarations = memoised(
    () =>
      new Map(
        this.lines
          ?.functions()
          .flatMap((each) =>
            each.copies.flatMap(([fid, ...pieces]) => (pieces.length > 0 ? [] : [[fid, each] as const])),
          ),
      ),
  );
}

/** What came of a trace or a profile. */
export interface Symbolized {
  readonly text: string;
  /** The Wasm frames that were named, and those that are of another module or build. */
  readonly named: number;
  readonly foreign: number;
}

/** Those of one module fit all or not at all: by chance, some frames of another module would. */
export function fittingAmong<T extends EngineFrame>(
  groups: Iterable<readonly T[]>,
  symbolizer: Symbolizer,
): T[] {
  return [...groups].filter((group) => group.every((frame) => symbolizer.fits(frame))).flat();
}
