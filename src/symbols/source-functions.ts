// The functions of the source, each with all the code that was made of it.
import { entryOf, groupBy } from "../state/grouping.js";
import type { WasmModule } from "../wasm/module.js";
import { demangle } from "./demangle.js";
import type { DebugInfo, Declaration, Scope } from "./dwarf/index.js";
import { displayName, distinctName } from "./function-names.js";
import type { SourceLine } from "./lines/table.js";

/** A `fid` alone is a whole function. An inlined copy goes on with the first and the next `pc` of each of its pieces. */
export type Copy = readonly [fid: number, ...pieces: number[]];

/** All instances of a template or a generic function are one. Its place is that of its declaration. */
export interface SourceFunction extends SourceLine {
  readonly name: string;
  /** What stacks call its instances, each with the name for people. */
  readonly symbols: readonly (readonly [symbol: string, name: string])[];
  /** None if the linker dropped it. */
  readonly copies: readonly Copy[];
  /** The lines that had code, if the linker dropped it. */
  readonly droppedLines?: readonly number[];
}

interface Gathered extends SourceFunction {
  name: string;
  readonly symbols: [string, string][];
  readonly copies: Copy[];
  droppedLines?: number[];
}

/** Clang renames `main`, so that all its signatures can be linked. */
export function sourceNameOf({ name, qualifiedName, linkageName }: Declaration): string | undefined {
  if (!linkageName || /^__(main_|original_main)/.test(linkageName)) return name;
  const demangled = demangle(linkageName);
  return /^_[ZR]/.test(demangled) ? qualifiedName : demangled;
}

function withoutArguments(name: string): string {
  const shorter = name.replace(/(?<!operator<?)<[^<>]*>/g, "");
  return shorter === name ? name : withoutArguments(shorter);
}

class Gathering {
  readonly functions = new Map<string, Gathered>();
  private readonly symbols = new Set<string>();
  private readonly names = new Map<string | undefined, string | undefined>();

  /** Demangling is slow, and one function may be inlined a thousand times. */
  private nameOf(declaration: Declaration): string | undefined {
    return entryOf(this.names, declaration.linkageName ?? declaration.name, () => sourceNameOf(declaration));
  }

  add(declaration: Declaration, copy?: Copy, symbol?: string): void {
    const { file, line, qualifiedName = "" } = declaration;
    const name = this.nameOf(declaration);
    if (!file || !line || !name) return;
    const key = `${file}:${line} ${withoutArguments(declaration.name ?? name)}`;
    const known = entryOf(this.functions, key, () => ({ name, file, line, symbols: [], copies: [] }));
    if (copy) known.copies.push(copy);
    if (this.symbols.has(`${key} ${symbol ?? name}`)) return;
    this.symbols.add(`${key} ${symbol ?? name}`);
    if (known.name !== name) known.name = withoutArguments(qualifiedName) || known.name;
    if (copy) known.symbols.push([symbol ?? name, name]);
    else this.symbols.delete(`${key} ${name}`);
  }

  addInlined(fid: number, outermost: Scope): void {
    for (const pending = [...outermost.inner]; pending.length > 0;) {
      const { declaration, ranges, inner } = pending.pop()!;
      if (ranges.length > 0) this.add(declaration, [fid, ...ranges.flatMap(({ low, high }) => [low, high])]);
      for (const each of inner) pending.push(each);
    }
  }
}

/** Dropped code belongs to the last function that is declared ahead of its first line. */
function assignDroppedLines(
  functions: readonly Gathered[],
  sequences: readonly (readonly SourceLine[])[],
): void {
  const byFile = groupBy(
    functions.toSorted((left, right) => left.line - right.line),
    ({ file }) => file,
  );
  for (const sequence of sequences) {
    const [first] = sequence;
    const neighbours = byFile.get(first.file) ?? [];
    const at = neighbours.findLastIndex(({ line }) => line <= first.line);
    const owner: Gathered | undefined = neighbours[at];
    if (!owner || owner.copies.length > 0) continue;
    // Lines further on are those of functions that were inlined into it, and which may live.
    const end = neighbours.find((each) => each.line > owner.line && each.copies.length > 0)?.line ?? Infinity;
    const own = sequence.filter(({ file, line }) => file === owner.file && line >= owner.line && line < end);
    owner.droppedLines = [...new Set([...(owner.droppedLines ?? []), ...own.map(({ line }) => line)])];
  }
}

export function functionsOfDwarf(
  module: WasmModule,
  info: DebugInfo,
  dropped: readonly (readonly SourceLine[])[],
): SourceFunction[] {
  const gathering = new Gathering();
  for (const { declaration, fid } of info.functions()) {
    if (fid === undefined) gathering.add(declaration);
    else gathering.add(declaration, [fid], distinctName(module, fid));
    const scope = fid === undefined ? undefined : info.functionOf(fid);
    if (scope) gathering.addInlined(fid!, scope);
  }
  const functions = [...gathering.functions.values()];
  assignDroppedLines(functions, dropped);
  return functions;
}

/** Where nothing declares functions, each starts at its first line. */
export function functionsOfLines(
  module: WasmModule,
  firstLineOf: (fid: number) => (SourceLine & { readonly name?: string }) | undefined,
): SourceFunction[] {
  return module.bodies.flatMap((_, position): SourceFunction[] => {
    const fid = module.imported.function.length + position;
    const first = firstLineOf(fid);
    if (!first) return [];
    const symbol = distinctName(module, fid);
    const { file, line, name = demangle(displayName(module, fid)) } = first;
    return [{ name, file, line, symbols: [[symbol, name]], copies: [[fid]] }];
  });
}
