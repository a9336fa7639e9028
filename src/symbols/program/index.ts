// A module in the terms of its source: its functions, lines and variables. The answers need no running program, so the
// debugger and the compiler get the same ones. Only the DWARF units that a question bears on are read.
import { readGlobalNames } from "../../wasm/local-names.js";
import type { WasmModule } from "../../wasm/module.js";
import type { NameMap } from "../../wasm/names.js";
import type { Code } from "../../wasm/scan.js";
import { demangle } from "../demangle.js";
import { Catalogue } from "../dwarf/catalogue.js";
import { ATTRIBUTE } from "../dwarf/constants.js";
import type { DebugInfo, Scope } from "../dwarf/index.js";
import type { Location } from "../dwarf/location.js";
import { qualifiedNameOf } from "../dwarf/names.js";
import { bare, pathTo, type EnumType, type Member, type SourceType } from "../dwarf/types.js";
import { allVariablesOf, isStatic, parametersOf, staysInMemory, variablesAt } from "../dwarf/variables.js";
import { displayName } from "../function-names.js";
import { GoFrame } from "../go/frame.js";
import type { Entry, Unit } from "../lines/debug-info.js";
import type { SourceLines } from "../lines/index.js";
import { memoised } from "../memoised.js";
import { argumentsOf, type Argument } from "./arguments.js";
import { entryOfCall, exitsOf, type Edge } from "./copies.js";
import { Flow } from "./flow.js";
import { inlinedCallsMatching, isCalled, type NameTest } from "./function-search.js";
import { LineStops } from "./line-stops.js";
import { Locator, type Viewpoint } from "./locator.js";
import { bodyStart, indexFrom } from "./prologue.js";

/** An instruction of the original module, by its position in its function. */
export interface Spot {
  readonly fid: number;
  readonly index: number;
}

/** One copy of a function of the source, at its entry. Each call of the copy comes there once, after any prologue. */
export interface FunctionCopy extends Spot {
  /** For a copy that was inlined. Otherwise it is the whole Wasm function. */
  readonly call?: Scope;
}

/** What a name means: a variable, or a member that `members` lead to from where the variable `this` points. */
export interface NamedVariable {
  readonly entry: Entry;
  readonly members?: readonly Member[];
}

/** What clang renames a C program's `main` to. A `main` beside them is only a wrapper. */
const MAIN_ALIASES = ["__main_argc_argv", "__original_main"];

export class SourceProgram {
  readonly debugInfo?: DebugInfo;
  readonly catalogue?: Catalogue;
  readonly globalNames: NameMap;
  private readonly mainAlias?: string;

  /** `functions` are those of the scan. */
  constructor(
    readonly module: WasmModule,
    private readonly functions: readonly Code[],
    readonly lines: SourceLines | undefined,
  ) {
    this.debugInfo = lines?.debugInfo();
    this.catalogue = this.debugInfo && new Catalogue(this.debugInfo.units, () => this.unitOf("main"));
    this.globalNames = readGlobalNames(module);
    const names = new Set(module.names.functions.values());
    this.mainAlias = MAIN_ALIASES.find((alias) => names.has(alias));
  }

  /** Of a function that is no import. */
  code(fid: number): Code {
    return this.functions[fid - this.module.imported.function.length];
  }

  readonly flow = memoised((fid: number): Flow => new Flow(this.code(fid)));

  /** Only for a program of Go's own compiler. */
  readonly goFrame = memoised((fid: number): GoFrame => new GoFrame(this.code(fid), this.lines!.within(fid)));

  readonly arguments = memoised((fid: number): Map<Entry, Argument> => argumentsOf(this, fid));

  pcOf({ fid, index }: Spot): number {
    return this.code(fid).pcs[index];
  }

  /** As reports print it. */
  readonly name = memoised((fid: number): string => {
    const name = displayName(this.module, fid);
    return name === this.mainAlias ? "main" : (this.lines?.nameOf(fid) ?? demangle(name));
  });

  /** By its full name, or else by its symbol, its export or the last parts of its name. Imports count too. */
  functionsNamed(wanted: string): number[] {
    const { module } = this;
    const fids = [...module.functions.keys()];
    const tests = [
      (fid: number) => displayName(module, fid) === (wanted === "main" ? this.mainAlias : undefined),
      (fid: number) => this.name(fid) === wanted || displayName(module, fid) === wanted,
      (fid: number) => isCalled(this.name(fid), (each) => each === wanted),
    ];
    const exported = module.exports.filter(({ kind, name }) => kind === "function" && name === wanted);
    for (const test of tests) if (fids.some(test)) return fids.filter(test);
    return exported.map(({ index }) => index);
  }

  readonly unitOf = memoised(
    (name: string): Unit | undefined => this.debugInfo?.functionOf(this.functionsNamed(name)[0])?.entry.unit,
  );

  /** Where the function's parameters have come to the places that the debug information gives. It may lie in a loop. */
  readonly afterPrologue = memoised((fid: number): Spot => {
    if (this.lines?.go) return { fid, index: this.goFrame(fid).bodyStart };
    const start = this.lines?.afterPrologue(fid) ?? 0;
    return { fid, index: bodyStart(this.code(fid), start, this.debugInfo?.functionOf(fid)) };
  });

  entryOf(fid: number): FunctionCopy {
    const { index } = this.afterPrologue(fid);
    // All of a Go function lies in the loop through which it jumps, and goroutines come back into it.
    return { fid, index: this.lines?.go ? index : this.flow(fid).onceInEachCall(index) };
  }

  parametersOf(fid: number): Entry[] {
    return parametersOf(this.debugInfo?.functionOf(fid)).map(({ entry }) => entry);
  }

  /**
   * What an optimiser calls the prologue may already use the arguments, so that it would be too late to read or to change
   * them after it. The entry then lies ahead of the first instruction, unless fewer are known there.
   */
  atEarliest(copy: FunctionCopy): FunctionCopy & Viewpoint {
    const { fid, call } = copy;
    if (call || !this.debugInfo?.functionOf(fid) || this.isUnoptimised(fid)) return copy;
    const knownAt = (spot: Spot): number =>
      this.parametersOf(fid).filter((entry) => this.locate(entry, spot).kind !== "unknown").length;
    const start = { fid, index: 0, isAtCall: true };
    return knownAt(start) >= knownAt(copy) ? start : copy;
  }

  /** The inlined calls of the functions whose name, or its last parts, `matches`. `pattern` is that name or glob. */
  inlinedCopies(pattern: string, matches: NameTest = (name) => name === pattern): FunctionCopy[] {
    const calls = this.debugInfo ? inlinedCallsMatching(this.debugInfo, pattern, matches) : [];
    return calls.flatMap(({ fid, call }) => {
      const index = entryOfCall(this.flow(fid), call);
      return index === undefined ? [] : { fid, index, call };
    });
  }

  /** The same, after the whole functions that match. */
  copiesMatching(pattern: string, matches: NameTest): FunctionCopy[] {
    const isWrapper = (fid: number): boolean => !!this.mainAlias && displayName(this.module, fid) === "main";
    const whole = this.functions.filter(({ fid }) => isCalled(this.name(fid), matches) && !isWrapper(fid));
    return [...whole.map(({ fid }) => this.entryOf(fid)), ...this.inlinedCopies(pattern, matches)];
  }

  /** The edges along which a call of the copy ends, other than by a trap or an exception. */
  exitsOf({ fid, index, call }: FunctionCopy): Edge[] {
    return exitsOf(this.flow(fid), call ? index : 0, call);
  }

  /** Without an optimiser, variables live in the frame, and the code of a line is not copied or moved. */
  readonly isUnoptimised = memoised((fid: number): boolean => {
    const entries = allVariablesOf(this.debugInfo?.functionOf(fid)).map(({ entry }) => entry);
    const placed = entries.filter((entry) => !isStatic(entry) && !entry.has(ATTRIBUTE.constValue));
    return 2 * placed.filter(staysInMemory).length > placed.length;
  });

  readonly lineStops = memoised((fid: number): LineStops => {
    const [{ pcs }, lineAt] = [this.code(fid), this.lines?.within(fid)];
    return new LineStops(this.flow(fid), (index) => lineAt?.(pcs[index]));
  });

  /** Where this line starts, or else the next one that has code. `file` may be the last parts of a path. */
  stopsOnLine(file: string, line: number): Spot[] {
    const starts = new Map<number, Set<number>>();
    for (const { fid, pc } of this.lines?.placesOf(file, line) ?? []) {
      const first = this.isUnoptimised(fid) || this.lines!.go ? this.afterPrologue(fid).index : 0;
      const index = Math.max(first, indexFrom(this.code(fid), pc));
      starts.set(fid, (starts.get(fid) ?? new Set<number>()).add(index));
    }
    return [...starts].flatMap(([fid, indices]) =>
      this.lineStops(fid)
        .of([...indices], this.isUnoptimised(fid))
        .map((index) => ({ fid, index })),
    );
  }

  private readonly chains = memoised((fid: number) => {
    const [scope, { pcs }] = [this.debugInfo?.functionOf(fid), this.code(fid)];
    return memoised((index: number): readonly Scope[] => scope?.inlinedAt(pcs[index]) ?? []);
  });

  /** The inlined calls that an instruction stands in, outermost first. */
  inlinedAt({ fid, index }: Spot): readonly Scope[] {
    return this.chains(fid)(index);
  }

  /** With `-gline-tables-only`, DWARF has functions, but neither variables nor types. */
  describesVariables({ entry }: Scope): boolean {
    return [entry.unit, entry.origin?.unit].some(
      (unit) => unit && this.catalogue!.namesIn(unit).type.size > 0,
    );
  }

  /** Looks among the variables that a scope has at a `pc`, the members of `this`, and the static variables. */
  findVariable(name: string, scope?: Scope, pc = 0): NamedVariable | undefined {
    const variables = scope ? variablesAt(scope, pc) : [];
    const [own, self] = [name, "this"].map((wanted) => variables.find((each) => each.name === wanted)?.entry);
    if (own) return { entry: own };
    const type = self && bare(this.typeOf(self));
    const members =
      type?.kind === "pointer" ? pathTo(type.target, (member) => member.name === name) : undefined;
    const entry = members ? self : this.catalogue?.find("variable", name, scope?.entry);
    return entry && { entry, members };
  }

  findEnumerator(name: string, scope?: Scope): { type: EnumType & SourceType; value: bigint } | undefined {
    const entry = this.catalogue?.find("enumerator", name, scope?.entry);
    const type = entry && this.catalogue!.types.read(entry.parent!);
    return type?.kind === "enum" ? { type, value: entry!.constant(ATTRIBUTE.constValue) ?? 0n } : undefined;
  }

  /** The static variables that were compiled in a unit. */
  staticsOf(unit: Unit): Entry[] {
    return [...this.catalogue!.namesIn(unit).variable.values()].flat().filter(isStatic);
  }

  /** The variable behind a static member's `declaration`. */
  definitionOf(declaration: Entry): Entry {
    return this.catalogue!.find("variable", `::${qualifiedNameOf(declaration)}`, declaration) ?? declaration;
  }

  /** Of a variable, or of the result of a function. */
  typeOf(entry: Entry): SourceType {
    return this.catalogue!.types.typeOf(entry);
  }

  locate(variable: Entry, at?: Viewpoint): Location {
    return new Locator(this, at).locate(variable);
  }
}
