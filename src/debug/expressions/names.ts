// The names that an expression can use at one place of a stopped program.
import { didYouMean } from "../../diagnostics/suggest.js";
import { derived, type Origin, type Space } from "../../compiler/events/binding.js";
import type { Builtin } from "../../compiler/events/functions.js";
import { sameCarrier, SCALARS, type Scalar, type Type } from "../../compiler/events/types.js";
import type { BoundName } from "../../compiler/events/variables.js";
import type { Surroundings } from "../../compiler/script/check/scope.js";
import type { Slot, StaticVariable, Variable, VariableType } from "../../symbols/lines/index.js";
import type { ValType } from "../../wasm/types.js";
import { entriesOf } from "../code/layout.js";
import type { Frame, Spot } from "../machine/frame.js";
import type { Symbols } from "../symbols.js";
import { languageType } from "../values.js";
import { isOffered } from "./builtins.js";

type Meaning = BoundName & { readonly type: Type };
export type SourceVariable = Variable | StaticVariable;

const PREFIXES = { signed: "i", unsigned: "u", boolean: "u", pointer: "u", float: "f" };
const NUMBERED = /^(local|param|arg|global)(0|[1-9]\d*)$/;

/** Undefined for a structure, an array, or a number that the language lacks. */
export function scalarOf({ encoding, size }: VariableType): Scalar | undefined {
  return SCALARS.find((each) => encoding && size && each === `${PREFIXES[encoding]}${8 * size}`);
}

/** Bottom first. In an outer frame, the call has taken its arguments. */
export function operandTypes({ layout, index, operands }: Frame): ValType[] {
  return entriesOf(layout.stacks[index]!)
    .slice(0, operands.length)
    .map(({ type }) => type);
}

function meaning(type: Type, origin: Origin, n = 0): Meaning {
  return { variable: { name: "", doc: "", on: () => true, type, origin }, n, type };
}

export class Names implements Surroundings {
  readonly hasSites = true;
  readonly generics = new Map<string, Type>();
  readonly description: string;
  private readonly locals: readonly ValType[];

  constructor(
    readonly symbols: Symbols,
    private readonly spot?: Spot,
    private readonly operands: readonly ValType[] = [],
  ) {
    this.description = spot ? `at ${symbols.address(spot)}` : "while the program is not running";
    this.locals = spot ? symbols.build.layout(spot.fid).locals : [];
  }

  /** Operands count from the top. */
  valType(space: Space, index: number): ValType | undefined {
    if (space === "arg") return this.operands[this.operands.length - 1 - index];
    return space === "local" ? this.locals[index] : this.symbols.build.app.module.globals[index]?.type;
  }

  private state(space: Space, index: number, wanted?: Type): Meaning | undefined {
    const valType = this.valType(space, index);
    if (!valType) return undefined;
    const own = languageType(this.symbols.build, valType);
    return meaning(wanted && sameCarrier(wanted, own) ? wanted : own, { kind: "state", space }, index);
  }

  /** The expression for where a variable lies in memory, if it does. */
  addressOf(variable: SourceVariable): string | undefined {
    if ("address" in variable) return String(variable.address);
    const { location } = variable;
    return location.kind === "memory"
      ? `${location.base.kind}${location.base.index} + ${location.offset}`
      : undefined;
  }

  /** One that is no number stands for its address, as an array does in C. */
  private ofVariable(variable: SourceVariable): Meaning | undefined {
    const [scalar, address] = [scalarOf(variable.type), this.addressOf(variable)];
    if (address === undefined) {
      const { kind, index } = (variable as Variable).location as Slot;
      return this.state(kind, index, scalar);
    }
    if (scalar) return meaning(scalar, derived(`load_${scalar}(${address})`));
    const { memories } = this.symbols.build.app.module;
    return meaning(memories[this.symbols.build.support.memory]?.wide ? "u64" : "u32", derived(address));
  }

  private get sourceVariables(): SourceVariable[] {
    const { symbols, spot } = this;
    const near = spot
      ? [...symbols.variablesAt(spot), ...(symbols.lines?.staticVariables(spot.fid) ?? [])]
      : [];
    return [...near, ...(symbols.lines?.staticVariables() ?? [])];
  }

  sourceVariable(name: string): SourceVariable | undefined {
    return NUMBERED.test(name) ? undefined : this.sourceVariables.find((each) => each.name === name);
  }

  private get localNames(): (string | undefined)[] {
    return this.locals.map((_, local) => this.symbols.localName(this.spot!.fid, local));
  }

  private ofPlace(name: string): Meaning | undefined {
    const { spot, symbols } = this;
    if (!spot) return undefined;
    const constant = (type: Type, value: bigint | string): Meaning =>
      meaning(type, { kind: "module", value: () => value });
    if (name === "fid") return constant("u32", BigInt(spot.fid));
    if (name === "pc") return constant("u32", BigInt(symbols.code(spot.fid).pcs[spot.index]));
    return name === "fname" ? constant("str", symbols.name(spot.fid)) : undefined;
  }

  variable(name: string): Meaning | undefined {
    const [, space, digits] = NUMBERED.exec(name) ?? [];
    if (space === "param") {
      const count = this.spot ? this.symbols.code(this.spot.fid).type.params.length : 0;
      return Number(digits) < count ? this.state("local", Number(digits)) : undefined;
    }
    if (space) return this.state(space as Space, Number(digits));
    const variable = this.sourceVariable(name);
    if (variable) return this.ofVariable(variable);
    const global = [...this.symbols.globalNames].find(([, each]) => each === name)?.[0] ?? -1;
    return (
      this.state("local", this.localNames.indexOf(name)) ?? this.state("global", global) ?? this.ofPlace(name)
    );
  }

  allows(builtin: Builtin): boolean {
    return isOffered(builtin.name);
  }

  variableNames(): string[] {
    const { globals } = this.symbols.build.app.module;
    const numbered = (prefix: string, items: readonly unknown[]): string[] => items.map((_, n) => prefix + n);
    return [
      ...this.sourceVariables.map(({ name }) => name),
      ...this.localNames.filter((name) => name !== undefined),
      ...this.symbols.globalNames.values(),
      ...numbered("local", this.locals),
      ...numbered("arg", this.operands),
      ...numbered("global", globals),
    ];
  }

  whereBound(name: string): string | undefined {
    const space = NUMBERED.exec(name)?.[1];
    if (space === "global") return "`globals` lists them";
    if (!this.spot) return "`run` or `start` starts it";
    if (space) return space === "arg" ? "`stack` lists the operands" : "`locals` lists them";
    return didYouMean(name, this.variableNames()) ?? "`locals`, `globals` and `stack` list the names";
  }
}
