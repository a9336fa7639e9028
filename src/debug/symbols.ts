// What the places and values of a module are called, with debug information or without.
import { displayName } from "../compiler/events/place.js";
import { demangle } from "../symbols/demangle.js";
import { disassemble, type DisassembledLine } from "../wasm/disassemble.js";
import { readSourceLines, type SourceLine, type SourceLines, type Variable } from "../symbols/lines/index.js";
import { readGlobalNames, readLocalNames } from "../wasm/local-names.js";
import type { NameMap } from "../wasm/names.js";
import { OP } from "../wasm/opcodes/index.js";
import type { Code } from "../wasm/scan.js";
import type { Spot } from "./machine/frame.js";
import type { DebugBuild } from "./code/build.js";

export interface SourceSettings {
  readonly sourceMap?: string;
  /** The text of a file that the debug information names, if it may be shown. */
  readonly readSource: (file: string) => string | undefined;
}

/** What clang renames a C program's `main` to. A `main` beside them is only a wrapper. */
const MAIN_ALIASES = ["__main_argc_argv", "__original_main"];
/** What parts a name in C++ and Rust, in Go and Zig, and in AssemblyScript. */
const QUALIFIERS = ["::", ".", "/", "#"];

function memoised<K, V>(make: (key: K) => V): (key: K) => V {
  const made = new Map<K, V>();
  return (key) => (made.has(key) ? made.get(key)! : made.set(key, make(key)).get(key)!);
}

export class Symbols {
  readonly lines?: SourceLines;
  readonly globalNames: NameMap;
  private readonly localNames: ReadonlyMap<number, NameMap>;
  private readonly mainAlias?: string;

  constructor(
    readonly build: DebugBuild,
    private readonly settings: SourceSettings,
  ) {
    const { module } = build.app;
    this.lines = readSourceLines(module, settings.sourceMap);
    [this.globalNames, this.localNames] = [readGlobalNames(module), readLocalNames(module)];
    const names = new Set(module.names.functions.values());
    this.mainAlias = MAIN_ALIASES.find((alias) => names.has(alias));
  }

  readonly name = memoised((fid: number): string => {
    const name = displayName(this.build.app.module, fid);
    return name === this.mainAlias ? "main" : demangle(name);
  });

  readonly listing = memoised((fid: number): DisassembledLine[] => disassemble(this.code(fid)));

  readonly source = memoised((file: string): string[] | undefined =>
    this.settings.readSource(file)?.replace(/\n$/, "").split(/\r?\n/),
  );

  private readonly variables = memoised((fid: number): Variable[] => this.lines?.variablesOf(fid) ?? []);

  /** Where the function's parameters have come to the places that the debug information gives. */
  readonly afterPrologue = memoised((fid: number): Spot => {
    const [code, pc] = [this.code(fid), this.lines?.afterPrologue(fid) ?? 0];
    let index = code.pcs.findIndex((each) => each >= pc);
    // Zig copies the parameters to the frame only after what it calls the prologue.
    while (this.storesParameter(code, index)) index += 3;
    return { fid, index };
  });

  readonly hasLines = memoised((fid: number): boolean =>
    this.code(fid).pcs.some((pc) => this.lines?.at(fid, pc)),
  );

  private storesParameter(code: Code, index: number): boolean {
    if (index + 3 >= code.length) return false;
    const [base, value, store] = [0, 1, 2].map((at) => code.instruction(index + at));
    if (base.opcode !== OP["local.get"] || value.opcode !== base.opcode || !store.opcode.writes) return false;
    const { length } = code.type.params;
    const isTarget = ({ isParameter, location }: Variable): boolean =>
      isParameter &&
      location.kind === "memory" &&
      location.base.index === base.values[0] &&
      BigInt(location.offset) === store.memarg!.offset;
    return value.values[0] < length && this.variables(code.fid).some(isTarget);
  }

  get allNames(): string[] {
    return this.build.app.module.functions.map((_, fid) => this.name(fid));
  }

  code(fid: number): Code {
    return this.build.code(fid)!;
  }

  /** By its full name, or else by its symbol, its export or the last parts of its name. */
  functionsNamed(wanted: string): number[] {
    const { module } = this.build.app;
    const fids = [...module.functions.keys()];
    const endsWith = (name: string): boolean =>
      name === wanted || QUALIFIERS.some((mark) => name.endsWith(mark + wanted));
    const tests = [
      (fid: number) => displayName(module, fid) === (wanted === "main" ? this.mainAlias : undefined),
      (fid: number) => this.name(fid) === wanted || displayName(module, fid) === wanted,
      (fid: number) => endsWith(this.name(fid).replace(/(<.*>)?(\(.*)?$/, "")),
    ];
    const exported = module.exports.filter(({ kind, name }) => kind === "function" && name === wanted);
    for (const test of tests) if (fids.some(test)) return fids.filter(test);
    return exported.map(({ index }) => index);
  }

  localName(fid: number, local: number): string | undefined {
    return this.localNames.get(fid)?.get(local);
  }

  lineAt({ fid, index }: Spot): SourceLine | undefined {
    return this.lines?.at(fid, this.code(fid).pcs[index]);
  }

  /** Without those that an inner one of the same name hides. */
  variablesAt({ fid, index }: Spot): Variable[] {
    const pc = this.code(fid).pcs[index];
    const visible = this.variables(fid).filter(({ startPc, endPc }) => startPc <= pc && pc < endPc);
    return [...new Map(visible.map((variable) => [variable.name, variable])).values()];
  }

  /** Without an optimiser, all variables live in the frame, and the code of a line is not copied or moved. */
  isUnoptimised(fid: number): boolean {
    const variables = this.variables(fid);
    return variables.length > 0 && variables.every(({ location }) => location.kind === "memory");
  }

  /** The shortest end of the path that names no other file. */
  readonly fileName = memoised((file: string): string => {
    const others = [...this.lines!.files()].filter((each) => each !== file);
    const parts = file.split("/");
    const ends = parts.map((_, count) => parts.slice(-count - 1).join("/"));
    return ends.find((end) => !others.some((other) => `/${other}`.endsWith(`/${end}`))) ?? file;
  });

  /** ` at file:line`, or nothing. */
  lineSuffix(spot: Spot): string {
    const line = this.lineAt(spot);
    return line ? ` at ${this.fileName(line.file)}:${line.line}` : "";
  }

  /** As `break` takes it. */
  address({ fid, index }: Spot): string {
    return `${this.name(fid)}+${this.code(fid).pcs[index]}`;
  }

  describe(spot: Spot): string {
    return this.address(spot) + this.lineSuffix(spot);
  }
}
