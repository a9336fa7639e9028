// What the places and values of a module are called, with debug information or without.
import { disassemble } from "../wasm/disassemble.js";
import type { Scope } from "../symbols/dwarf/index.js";
import { nameOrGuess } from "../symbols/names/guesses.js";
import { readSourceLines, type SourceLine } from "../symbols/lines/index.js";
import { memoised } from "../symbols/memoised.js";
import { SourceProgram, type Spot } from "../symbols/program/index.js";
import { readFieldNames, readLocalNames, readTypeNames } from "../wasm/local-names.js";
import type { NameMap } from "../wasm/names.js";
import { normaliseText } from "../wasm/text-encoding.js";
import type { ModuleCode } from "./code/module-code.js";

export interface SourceSettings {
  readonly sourceMap?: string;
  /** The text of a file that the debug information names, if it may be shown. */
  readonly readSource: (file: string) => string | undefined;
}

const DEEPEST_INDENT = 12;

export class Symbols extends SourceProgram {
  /** The bytes of a pointer. */
  readonly addressSize: number;
  readonly typeNames: NameMap;
  readonly fieldNames: ReadonlyMap<number, NameMap>;
  private readonly localNames: ReadonlyMap<number, NameMap>;

  constructor(
    readonly build: ModuleCode,
    private readonly settings: SourceSettings,
  ) {
    const { module, functions } = build.app;
    super(module, functions, readSourceLines(module, settings.sourceMap));
    this.localNames = readLocalNames(module);
    [this.typeNames, this.fieldNames] = [readTypeNames(module), readFieldNames(module)];
    this.addressSize = module.memories[build.memory]?.wide ? 8 : 4;
  }

  /** The function's instructions, indented by their nesting. */
  readonly listing = memoised((fid: number): { pc: number; text: string }[] =>
    disassemble(this.code(fid)).map(({ pc, depth, text }) => ({
      pc,
      text: "  ".repeat(Math.min(depth, DEEPEST_INDENT)) + text,
    })),
  );

  readonly source = memoised((file: string): string[] | undefined => {
    const text = this.settings.readSource(file) ?? this.lines?.sourceText(file);
    return text === undefined ? text : normaliseText(text).replace(/\n$/, "").split("\n");
  });

  readonly hasLines = memoised((fid: number): boolean =>
    this.code(fid).pcs.some((pc) => this.lines?.at(fid, pc)),
  );

  get allNames(): string[] {
    return this.module.functions.map((_, fid) => this.name(fid));
  }

  localName(fid: number, local: number): string | undefined {
    return this.localNames.get(fid)?.get(local);
  }

  /** Here and below, `inlined` counts the inlined calls to go into. */
  scopeAt(spot: Spot, inlined: number): Scope | undefined {
    return inlined > 0 ? this.inlinedAt(spot)[inlined - 1] : this.debugInfo?.functionOf(spot.fid);
  }

  nameAt(spot: Spot, inlined: number): string {
    return inlined > 0
      ? (this.scopeAt(spot, inlined)!.declaration.qualifiedName ?? "??")
      : this.label(spot.fid);
  }

  /** Its name, or a guess if it has none. */
  private label(fid: number): string {
    return this.name(fid) === `#${fid}` ? nameOrGuess(this.module, fid) : this.name(fid);
  }

  lineAt(spot: Spot, inlined = Infinity): SourceLine | undefined {
    const callee = inlined < Infinity ? this.inlinedAt(spot)[inlined] : undefined;
    return callee ? callee.call : this.lines?.at(spot.fid, this.pcOf(spot));
  }

  /** The shortest end of the path that names no other file. */
  readonly fileName = memoised((file: string): string => {
    const others = [...this.lines!.files()].filter((each) => each !== file);
    const parts = file.split("/");
    const ends = parts.map((_, count) => parts.slice(-count - 1).join("/"));
    return ends.find((end) => !others.some((other) => `/${other}`.endsWith(`/${end}`))) ?? file;
  });

  /** ` at file:line`, or nothing. */
  lineSuffix(spot: Spot, inlined?: number): string {
    const line = this.lineAt(spot, inlined);
    return line ? ` at ${this.fileName(line.file)}:${line.line}` : "";
  }

  /** As `break` takes it. A guess at a function without a name follows. */
  address({ fid, index }: Spot): string {
    const name = this.name(fid);
    return `${name}+${this.code(fid).pcs[index]}${this.label(fid).slice(name.length)}`;
  }

  describe(spot: Spot, inlined = this.inlinedAt(spot).length): string {
    const prefix = inlined > 0 ? `${this.nameAt(spot, inlined)} in ` : "";
    return prefix + this.address(spot) + this.lineSuffix(spot, inlined);
  }
}
