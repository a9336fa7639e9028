// What the places and values of a module are called, with debug information or without.
import { displayName } from "../compiler/events/place.js";
import { demangle } from "../symbols/demangle.js";
import { disassemble, type DisassembledLine } from "../wasm/disassemble.js";
import { Catalogue } from "../symbols/dwarf/catalogue.js";
import { ATTRIBUTE } from "../symbols/dwarf/constants.js";
import type { DebugInfo, Scope } from "../symbols/dwarf/index.js";
import { allVariablesOf, isStatic, staysInMemory } from "../symbols/dwarf/variables.js";
import type { Unit } from "../symbols/lines/debug-info.js";
import { readSourceLines, type SourceLine, type SourceLines } from "../symbols/lines/index.js";
import { readFieldNames, readGlobalNames, readLocalNames, readTypeNames } from "../wasm/local-names.js";
import type { NameMap } from "../wasm/names.js";
import type { Code } from "../wasm/scan.js";
import type { Spot } from "./machine/frame.js";
import type { DebugBuild } from "./code/build.js";
import { bodyStart } from "./prologue.js";

export interface SourceSettings {
  readonly sourceMap?: string;
  /** The text of a file that the debug information names, if it may be shown. */
  readonly readSource: (file: string) => string | undefined;
}

/** What clang renames a C program's `main` to. A `main` beside them is only a wrapper. */
const MAIN_ALIASES = ["__main_argc_argv", "__original_main"];
/** What parts a name in C++ and Rust, in Go and Zig, and in AssemblyScript. */
const QUALIFIERS = ["::", ".", "/", "#"];

/** Whether a name is the wanted one, or ends with it after its qualifiers. Its arguments do not count. */
export function isCalled(name: string, wanted: string): boolean {
  const plain = name.replace(/(<.*>)?(\(.*)?$/, "");
  return name === wanted || plain === wanted || QUALIFIERS.some((mark) => plain.endsWith(mark + wanted));
}

function memoised<K, V>(make: (key: K) => V): (key: K) => V {
  const made = new Map<K, V>();
  return (key) => (made.has(key) ? made.get(key)! : made.set(key, make(key)).get(key)!);
}

export class Symbols {
  readonly lines?: SourceLines;
  readonly debugInfo?: DebugInfo;
  readonly catalogue?: Catalogue;
  /** The bytes of a pointer. */
  readonly addressSize: number;
  readonly globalNames: NameMap;
  readonly typeNames: NameMap;
  readonly fieldNames: ReadonlyMap<number, NameMap>;
  private readonly localNames: ReadonlyMap<number, NameMap>;
  private readonly mainAlias?: string;

  constructor(
    readonly build: DebugBuild,
    private readonly settings: SourceSettings,
  ) {
    const { module } = build.app;
    this.lines = readSourceLines(module, settings.sourceMap);
    [this.globalNames, this.localNames] = [readGlobalNames(module), readLocalNames(module)];
    [this.typeNames, this.fieldNames] = [readTypeNames(module), readFieldNames(module)];
    this.debugInfo = this.lines?.debugInfo();
    this.catalogue = this.debugInfo && new Catalogue(this.debugInfo.units, () => this.unitOf("main"));
    this.addressSize = module.memories[build.support.memory]?.wide ? 8 : 4;
    const names = new Set(module.names.functions.values());
    this.mainAlias = MAIN_ALIASES.find((alias) => names.has(alias));
  }

  readonly name = memoised((fid: number): string => {
    const name = displayName(this.build.app.module, fid);
    return name === this.mainAlias ? "main" : (this.lines?.nameOf(fid) ?? demangle(name));
  });

  readonly listing = memoised((fid: number): DisassembledLine[] => disassemble(this.code(fid)));

  readonly source = memoised((file: string): string[] | undefined =>
    (this.settings.readSource(file) ?? this.lines?.sourceText(file))?.replace(/\n$/, "").split(/\r?\n/),
  );

  /** Where the function's parameters have come to the places that the debug information gives. */
  readonly afterPrologue = memoised((fid: number): Spot => {
    const [{ lines }, code] = [this, this.code(fid)];
    // Go begins with a jump that has no line, and comes by it again whenever a goroutine resumes.
    const start = lines?.nameOf(fid) ? code.pcs.find((pc) => !!lines.at(fid, pc)) : lines?.afterPrologue(fid);
    return { fid, index: bodyStart(code, start ?? 0, this.debugInfo?.functionOf(fid)) };
  });

  readonly hasLines = memoised((fid: number): boolean =>
    this.code(fid).pcs.some((pc) => this.lines?.at(fid, pc)),
  );

  readonly unitOf = memoised(
    (name: string): Unit | undefined => this.debugInfo?.functionOf(this.functionsNamed(name)[0])?.entry.unit,
  );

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
    const tests = [
      (fid: number) => displayName(module, fid) === (wanted === "main" ? this.mainAlias : undefined),
      (fid: number) => this.name(fid) === wanted || displayName(module, fid) === wanted,
      (fid: number) => isCalled(this.name(fid), wanted),
    ];
    const exported = module.exports.filter(({ kind, name }) => kind === "function" && name === wanted);
    for (const test of tests) if (fids.some(test)) return fids.filter(test);
    return exported.map(({ index }) => index);
  }

  localName(fid: number, local: number): string | undefined {
    return this.localNames.get(fid)?.get(local);
  }

  pcOf({ fid, index }: Spot): number {
    return this.code(fid).pcs[index];
  }

  private readonly chains = memoised((fid: number) =>
    memoised(
      (index: number): readonly Scope[] => this.debugInfo?.inlinedAt(fid, this.pcOf({ fid, index })) ?? [],
    ),
  );

  /** The inlined calls that an instruction stands in, outermost first. */
  inlinedAt({ fid, index }: Spot): readonly Scope[] {
    return this.chains(fid)(index);
  }

  /** Here and below, `inlined` counts the inlined calls to go into. */
  scopeAt(spot: Spot, inlined: number): Scope | undefined {
    return inlined > 0 ? this.inlinedAt(spot)[inlined - 1] : this.debugInfo?.functionOf(spot.fid);
  }

  nameAt(spot: Spot, inlined: number): string {
    return inlined > 0
      ? (this.scopeAt(spot, inlined)!.declaration.qualifiedName ?? "??")
      : this.name(spot.fid);
  }

  lineAt(spot: Spot, inlined = Infinity): SourceLine | undefined {
    const callee = inlined < Infinity ? this.inlinedAt(spot)[inlined] : undefined;
    return callee ? callee.call : this.lines?.at(spot.fid, this.pcOf(spot));
  }

  /** False for a build that has only lines. */
  describesVariables({ entry }: Scope): boolean {
    return this.catalogue!.namesIn(entry.unit).type.size > 0;
  }

  /** Without an optimiser, variables live in the frame, and the code of a line is not copied or moved. */
  readonly isUnoptimised = memoised((fid: number): boolean => {
    const scope = this.debugInfo?.functionOf(fid);
    const entries = (scope ? allVariablesOf(scope) : []).map(({ entry }) => entry);
    const placed = entries.filter((entry) => !isStatic(entry) && !entry.has(ATTRIBUTE.constValue));
    return 2 * placed.filter(staysInMemory).length > placed.length;
  });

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

  /** As `break` takes it. */
  address({ fid, index }: Spot): string {
    return `${this.name(fid)}+${this.code(fid).pcs[index]}`;
  }

  describe(spot: Spot, inlined = this.inlinedAt(spot).length): string {
    const prefix = inlined > 0 ? `${this.nameAt(spot, inlined)} in ` : "";
    return prefix + this.address(spot) + this.lineSuffix(spot, inlined);
  }
}
