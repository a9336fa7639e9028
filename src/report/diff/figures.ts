// The numbers of one report in terms that outlast a build: by variable, and by the source's names of functions.
import { entryOf, groupByAll } from "../../state/grouping.js";
import type { Row, Value } from "../../state/row.js";
import { parseType, type ValueType } from "../../state/type-text.js";
import { addExactly, isBool, isNumeric, lacksSample, leafValue, leavesOf } from "../../state/values.js";
import type { MapValue, Numeric } from "../../state/values.js";
import { memoised } from "../../symbols/memoised.js";
import { parseFrame } from "../../symbols/source-frames.js";
import { functionName, isPerSite, type Demangle, type ModuleReport } from "../context.js";
import { allocatingDepth, holdsAllocations, isAtLine, isByLine, isStackMap, mapStacks } from "../stacks.js";
import type { WeightedStack } from "../stacks.js";
import { combine } from "../sum.js";
import { valueText } from "../value-text.js";

/** Of one variable, or of one part of its tuple. */
export interface Figures {
  readonly name: string;
  readonly type: string;
  readonly script?: string;
  /** Undefined for a `min` or `max` without a sample. */
  total?: Numeric;
  readonly functions: Map<string, Numeric>;
  /** Of a map whose keys are neither stacks nor functions. */
  readonly entries: Map<string, Numeric>;
  stacks: WeightedStack[];
}

/** What an optimiser, a linker, Zig or `distinctName` appends to keep the copies of a function apart. */
const COPY_SUFFIX = /(\.(llvm\.[\dA-F@]+|\d+|cold|part|isra|constprop|specialized|__uniq)|__anon_\d+| #\d+)$/;
const AMOUNT = parseType("u64");
const MANGLED = /^_[ZR]|::h[\da-f]{16}/;

function withoutSuffixes(name: string): string {
  const shorter = name.replace(COPY_SUFFIX, "");
  return shorter === name || shorter === "" ? name : withoutSuffixes(shorter);
}

/** A suffix can keep a symbol from being demangled. */
const stableNames = (demangle: Demangle): Demangle =>
  memoised((symbol) => demangle(withoutSuffixes(demangle(parseFrame(symbol).name))));

/** A `bool` counts 1, and a histogram its samples. */
function numberOf(value: Value, type: ValueType): Numeric | undefined {
  if (type.kind === "hist") return ([...(value as MapValue).values()] as Numeric[]).reduce(addExactly, 0);
  if (isBool(type)) return Number(value);
  return isNumeric(value) && !lacksSample(value, type) ? value : undefined;
}

const isExtreme = ({ kind }: ValueType): boolean => kind === "min" || kind === "max";

function plus(known: Numeric | undefined, number: Numeric, type: ValueType): Numeric {
  if (known === undefined) return number;
  return isExtreme(type) ? (combine([known, number], type) as Numeric) : addExactly(known, number);
}

interface Owner {
  readonly among: "functions" | "entries";
  readonly name: string;
}

/** How one module's functions are named, and which frame of a stack is charged. */
interface Naming {
  readonly nameOf: Demangle;
  readonly chargedIn: (stack: readonly string[]) => string | undefined;
}

/** Whose own work a map's entry is. */
function ownerOf(row: Row, key: Value, type: ValueType, { nameOf, chargedIn }: Naming): Owner {
  const leaves = leavesOf(type);
  const stack = leaves.find((leaf) => leaf.type.kind === "stack");
  if (stack)
    return { among: "functions", name: nameOf(chargedIn(leafValue(key, stack) as string[]) ?? "(no stack)") };
  if (typeof key === "string" && row.name.endsWith("_by_function"))
    return { among: "functions", name: nameOf(key) };
  if (isPerSite(row)) return { among: "functions", name: functionName(row, nameOf) };
  // A text is often a function's symbol, as in the report of `calls`. Only one that is mangled is taken for that.
  const texts = leaves.map((leaf) => {
    const text = valueText(leafValue(key, leaf), leaf.type, nameOf);
    return MANGLED.test(text) ? nameOf(text) : text;
  });
  return { among: "entries", name: texts.join(", ") };
}

const holdsNumber = (type: ValueType): boolean =>
  type.kind === "scalar" ? type.name !== "str" : type.kind !== "stack" && type.kind !== "v128";

/** `rows` are those of one variable. */
function addVariable(all: Map<string, Figures>, rows: readonly Row[], naming: Naming): void {
  const [first] = rows;
  const [{ script }, type] = [first, parseType(first.type)];
  const isProfile = isStackMap(first);
  for (const leaf of leavesOf(type.kind === "map" ? type.value : type).filter(({ type }) =>
    holdsNumber(type),
  )) {
    const name = [first.declaredAs ?? first.name, ...leaf.path].join(".");
    // The bytes that each stack holds at a peak add up, although each is a `max`.
    const rule = isProfile ? AMOUNT : leaf.type;
    const figures = entryOf(all, `${script} ${name} ${first.type}`, (): Figures => {
      const total = isExtreme(rule) ? undefined : 0;
      return { name, type: first.type, script, total, functions: new Map(), entries: new Map(), stacks: [] };
    });
    const add = (value: Value, owner?: Owner): void => {
      const number = numberOf(leafValue(value, leaf), leaf.type);
      if (number === undefined) return;
      figures.total = plus(figures.total, number, rule);
      if (owner)
        figures[owner.among].set(owner.name, plus(figures[owner.among].get(owner.name), number, rule));
    };
    for (const row of rows) {
      if (type.kind !== "map")
        add(
          row.value,
          isPerSite(row) ? { among: "functions", name: functionName(row, naming.nameOf) } : undefined,
        );
      else for (const [key, value] of row.value as MapValue) add(value, ownerOf(row, key, type.key, naming));
    }
    if (isProfile)
      figures.stacks = figures.stacks.concat(rows.flatMap((row) => mapStacks(row, naming.nameOf)));
  }
}

function namingFor(row: Row, { rows, context }: ModuleReport, nameOf: Demangle): Naming {
  if (!holdsAllocations(row, rows)) return { nameOf, chargedIn: (stack) => stack.at(-1) };
  const depthOf = allocatingDepth(context);
  return { nameOf, chargedIn: (stack) => stack[depthOf(stack.map((frame) => context.demangle(frame))) - 1] };
}

/** All modules count together, since their names may hold a hash of the build. */
export function figuresOf(reports: readonly ModuleReport[]): Figures[] {
  const all = new Map<string, Figures>();
  for (const report of reports) {
    const nameOf = stableNames(report.context.demangle);
    const variables = groupByAll(report.rows, ({ script, name, type }) => [script, name, type]);
    const repeatsAnother = (row: Row): boolean =>
      isAtLine(row) || (isByLine(row) && variables.some(([{ name }]) => `${name}_by_line` === row.name));
    for (const rows of variables)
      if (!repeatsAnother(rows[0])) addVariable(all, rows, namingFor(rows[0], report, nameOf));
  }
  return [...all.values()];
}
