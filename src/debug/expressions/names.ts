// The names that an expression can use at one place of a stopped program.
import { fail } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { TAG } from "../../symbols/dwarf/constants.js";
import type { Slot } from "../../symbols/dwarf/location.js";
import { sourceUnitOf, type Scope } from "../../symbols/dwarf/scopes.js";
import { NULL, pointerType, type SourceType } from "../../symbols/dwarf/types.js";
import { allVariablesOf, variablesAt, type Variable } from "../../symbols/dwarf/variables.js";
import type { Entry } from "../../symbols/lines/debug-info.js";
import { memoised } from "../../symbols/memoised.js";
import type { Viewpoint } from "../../symbols/program/locator.js";
import type { Frame } from "../machine/frame.js";
import type { Symbols } from "../symbols.js";

import { followPath, pointeeOf, type Subject } from "../values/members.js";
import { cType, DOUBLE, PLAIN } from "../values/number-types.js";
import { functionAt } from "../values/pointees.js";
import { cellOf, datumAt, valueInCell } from "../values/storage.js";
import { datumIn, NOWHERE, numberDatum, truth, type Value } from "../values/value.js";
import { VariableReader } from "../values/variables.js";
import type { TypeName } from "./syntax.js";

/** Gives the value in a frame that stands at the place. */
export type Meaning = (subject: Subject, frame?: Frame) => Value;

const NUMBERED = /^(local|param|arg|global)(0|[1-9]\d*)$/;
const NULL_VALUE = datumIn(NOWHERE, NULL);
const CONSTANTS = new Map<string, Value>([
  ["true", truth(true)],
  ["false", truth(false)],
  ...["null", "NULL", "nullptr"].map((name) => [name, NULL_VALUE] as const),
  ...["inf", "infinity", "nan"].map(
    (name) => [name, numberDatum(DOUBLE, name === "nan" ? NaN : Infinity)] as const,
  ),
]);
const TAGS = {
  struct: [TAG.structure, TAG.class],
  class: [TAG.class, TAG.structure],
  union: [TAG.union],
  enum: [TAG.enumeration],
};

const inSlot =
  (slot: Slot): Meaning =>
  (subject, frame) =>
    valueInCell(cellOf(subject.machine, frame, slot) ?? fail(`the frame has no such ${slot.space} now`));

export class Names {
  readonly scope?: Scope;
  /** Those of the function, or of the inlined call. */
  readonly variables: readonly Variable[] = [];

  /** `inlined` counts the inlined calls to go into, and `operands` the values on the stack. */
  constructor(
    readonly symbols: Symbols,
    private readonly spot?: Viewpoint,
    inlined = 0,
    private readonly operands = 0,
  ) {
    this.scope = spot && symbols.scopeAt(spot, inlined);
    if (this.scope) this.variables = variablesAt(this.scope, symbols.pcOf(spot!));
  }

  private get localNames(): (string | undefined)[] {
    const { spot, symbols } = this;
    return spot
      ? symbols.build.layout(spot.fid).locals.map((_, local) => symbols.localName(spot.fid, local))
      : [];
  }

  private numbered(space: string, index: number): Meaning | undefined {
    const code = this.spot && this.symbols.code(this.spot.fid);
    if (space === "arg")
      return index < this.operands
        ? inSlot({ space: "operand", index: this.operands - 1 - index })
        : undefined;
    if (space === "global")
      return index < this.symbols.build.app.module.globals.length ? inSlot({ space, index }) : undefined;
    const count = (space === "param" ? code?.type.params.length : code?.localCount) ?? 0;
    return index < count ? inSlot({ space: "local", index }) : undefined;
  }

  private ofSource(name: string): Meaning | undefined {
    const { symbols, scope, spot } = this;
    const { entry, members } = symbols.findVariable(name, scope, spot && symbols.pcOf(spot)) ?? {};
    if (!entry) return undefined;
    return (subject, frame) => {
      const datum = new VariableReader(symbols, subject.machine, frame, spot?.isAtCall).read(entry);
      if (!members) return datum;
      if (!datum.storage.read(0, 0)) return datumIn(NOWHERE, members.at(-1)!.type);
      return followPath(subject, pointeeOf(subject, datum), members);
    };
  }

  private ofWasm(name: string): Meaning | undefined {
    const { spot, symbols, localNames } = this;
    if (localNames.includes(name)) return inSlot({ space: "local", index: localNames.indexOf(name) });
    for (const [index, each] of symbols.globalNames) if (each === name) return this.numbered("global", index);
    if (spot && name === "fid") return () => numberDatum(PLAIN.u32, BigInt(spot.fid));
    if (spot && name === "pc") return () => numberDatum(PLAIN.u32, BigInt(symbols.pcOf(spot)));
    if (spot && name === "fname") return () => ({ kind: "text", text: symbols.name(spot.fid) });
    const constant = CONSTANTS.get(name);
    return constant && (() => constant);
  }

  private ofEnumerator(name: string): Meaning | undefined {
    const found = this.symbols.findEnumerator(name, this.scope);
    return found && (() => numberDatum(found.type, found.value));
  }

  /** Its address is its place in the table, or 0 if the program never takes one. */
  private ofFunction(name: string): Meaning | undefined {
    const { symbols } = this;
    const [fid] = symbols.functionsNamed(name);
    const entry = fid === undefined ? undefined : symbols.debugInfo?.functionOf(fid)?.entry;
    if (!entry) return undefined;
    return (subject) => {
      const { length } = symbols.build.app.module.tables.length > 0 ? subject.machine.table(0) : [];
      const slot = Array.from({ length }, (_, at) => functionAt(subject, at)).indexOf(fid);
      return datumAt(subject.machine, BigInt(Math.max(0, slot)), symbols.catalogue!.types.read(entry));
    };
  }

  private readonly meaning = memoised((name: string): Meaning | undefined => {
    const [, space, digits] = NUMBERED.exec(name) ?? [];
    if (space) return this.numbered(space, Number(digits));
    return this.ofSource(name) ?? this.ofWasm(name) ?? this.ofEnumerator(name) ?? this.ofFunction(name);
  });

  private namedType(name: string, tag?: TypeName["tag"]): SourceType | undefined {
    const { catalogue, addressSize } = this.symbols;
    const builtin = tag ? undefined : (cType(name, addressSize) ?? PLAIN[name]);
    if (builtin) return builtin;
    const accepts = (entry: Entry): boolean => !tag || (TAGS[tag] as number[]).includes(entry.tag);
    const entry = catalogue?.find("type", name, this.scope?.entry, accepts);
    return entry && catalogue!.types.read(entry);
  }

  readonly isType = (name: string): boolean => !this.meaning(name) && this.namedType(name) !== undefined;

  type({ name, tag, steps }: TypeName): SourceType {
    const named = this.namedType(name, tag) ?? fail(`there is no type \`${tag ? `${tag} ` : ""}${name}\``);
    const [{ language }, size] = [named, this.symbols.addressSize];
    return steps.reduce<SourceType>(
      (inner, step) =>
        step === "*" ? pointerType(inner, size) : { kind: "array", element: inner, count: step, language },
      named,
    );
  }

  /** The static variables that were compiled together with the function. */
  get statics(): Entry[] {
    return this.scope ? this.symbols.staticsOf(sourceUnitOf(this.scope.entry)) : [];
  }

  variableNames(): string[] {
    const { symbols, localNames } = this;
    const numbered = (prefix: string, length: number): string[] =>
      Array.from({ length }, (_, n) => prefix + n);
    return [
      ...this.variables.map(({ name }) => name),
      ...(symbols.debugInfo?.units ?? []).flatMap((unit) => symbols.staticsOf(unit)).map(({ name }) => name!),
      ...localNames.filter((name) => name !== undefined),
      ...symbols.globalNames.values(),
      ...numbered("local", localNames.length),
      ...numbered("arg", this.operands),
      ...numbered("global", symbols.build.app.module.globals.length),
    ];
  }

  private hintFor(name: string): string {
    const space = NUMBERED.exec(name)?.[1];
    if (space === "global") return "`globals` lists them";
    if (!this.spot) return "`run` or `start` starts it";
    if (space) return space === "arg" ? "`stack` lists the operands" : "`locals` lists them";
    return didYouMean(name, this.variableNames()) ?? "`locals`, `globals` and `stack` list the names";
  }

  require(name: string): Meaning {
    const { spot, scope, symbols } = this;
    const meaning = this.meaning(name);
    if (meaning) return meaning;
    const elsewhere = allVariablesOf(scope).find((each) => each.name === name);
    // An optimiser moves code out of its block, or drops the block.
    if (elsewhere && !symbols.isUnoptimised(spot!.fid))
      return () => datumIn(NOWHERE, symbols.typeOf(elsewhere.entry));
    const place = spot ? `at ${symbols.address(spot)}` : "while the program is not running";
    fail(`\`${name}\` is not ${elsewhere ? "in scope" : "defined"} ${place}`, this.hintFor(name));
  }
}
