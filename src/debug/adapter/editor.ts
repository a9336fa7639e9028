// A session's places as an editor names them.
import { posix } from "node:path";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { fail } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import type { SourceLine } from "../../symbols/lines/index.js";
import { indexAt, startOf } from "../../symbols/positions.js";
import type { Spot } from "../../symbols/program/index.js";
import type { Call } from "../calls.js";
import type { Session } from "../session.js";
import { hex } from "../values/value.js";
import type { EditorSettings } from "./messages.js";

/** Text that is in no file: a function's instructions, or a source that a source map holds. */
type Virtual = { readonly fid: number } | { readonly file: string };

export class Editor {
  private readonly virtuals: Virtual[] = [];
  private readonly references = new Map<number | string, number>();

  constructor(
    readonly session: Session,
    readonly settings: EditorSettings,
    readonly send: (event: string, body?: unknown) => void,
    private readonly pathOf: (file: string) => string | undefined,
  ) {}

  /** From a line that counts from 1. */
  lineOut(line: number): number {
    return line - 1 + this.settings.firstLine;
  }

  lineIn(line: number): number {
    return line + 1 - this.settings.firstLine;
  }

  /** After an edit, which may show in any value. */
  invalidateVariables(): void {
    if (this.settings.takesInvalidated) this.send("invalidated", { areas: ["variables"] });
  }

  /** Frames count from 1. Without one, it is the innermost. */
  callOf(frameId?: number): Call | undefined {
    const call = this.session.callAt((frameId ?? 1) - 1);
    return call || frameId === undefined ? call : fail(`there is no frame ${frameId} now`);
  }

  private referenceTo(virtual: Virtual): number {
    const key = "fid" in virtual ? virtual.fid : virtual.file;
    return entryOf(this.references, key, () => this.virtuals.push(virtual));
  }

  virtual(reference: number): Virtual {
    return this.virtuals[reference - 1] ?? fail(`there is no source ${reference}`);
  }

  /** Undefined unless its text is at hand. */
  sourceOf(file: string): DebugProtocol.Source | undefined {
    if (!this.session.symbols.source(file)) return undefined;
    const [name, path] = [posix.basename(file), this.pathOf(file)];
    return path ? { name, path } : { name, sourceReference: this.referenceTo({ file }) };
  }

  /** In the source, or else in the listing of the function. */
  positionOf(spot: Spot, inlined?: number): { source: DebugProtocol.Source; line: number } {
    const { symbols } = this.session;
    let line: SourceLine | undefined;
    // Compilers leave some instructions without a line, such as the end of an `if`.
    for (let { index } = spot; index >= 0 && !line; index--)
      line = symbols.lineAt({ fid: spot.fid, index }, inlined);
    const source = line && this.sourceOf(line.file);
    if (line && source) return { source, line: this.lineOut(line.line) };
    const listing = {
      name: `${symbols.name(spot.fid)}.wat`,
      sourceReference: this.referenceTo({ fid: spot.fid }),
    };
    return { source: { ...listing, origin: "disassembly" }, line: this.lineOut(spot.index + 1) };
  }

  /** An instruction goes by its offset in the module. */
  offsetOf(spot: Spot): number {
    const { symbols } = this.session;
    return startOf(symbols.code(spot.fid)) + symbols.pcOf(spot);
  }

  addressOf(spot: Spot): string {
    return hex(this.offsetOf(spot));
  }

  /** The last instruction that starts at or before an offset, or else the first of all. */
  spotNear(offset: number): Spot {
    const { functions } = this.session.build.app;
    const code =
      functions.findLast((each) => startOf(each) + each.pcs[0] <= offset) ??
      functions[0] ??
      fail("the module has no code");
    return { fid: code.fid, index: indexAt(code, offset - startOf(code)) };
  }
}

export function parseAddress(reference: string, offset = 0): number {
  const address = Number(reference) + offset;
  return Number.isSafeInteger(address) && reference !== ""
    ? address
    : fail(`\`${reference}\` is not an address`);
}
