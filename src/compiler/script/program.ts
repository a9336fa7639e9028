// A checked set of scripts.
import type { Span, WhammError } from "../../diagnostics/diagnostic.js";
import type { Support } from "../events/binding.js";
import type { Event } from "../events/events.js";
import type { Place } from "../events/place.js";
import type { Type } from "../events/types.js";
import type { BoundName } from "../events/variables.js";
import type { SourceFrame } from "./source/frame.js";
import type { Target } from "./source/sites.js";
import type { Expr, ScriptFunction, Statement, Variable } from "./tree.js";
import { builtinNameOf, nodesOf, type Tree } from "./visit.js";

interface LibraryFunction {
  readonly params: readonly Type[];
  readonly results: readonly Type[];
}

/** What the checker needs to know of a library. */
export interface LibraryInterface {
  readonly functions: ReadonlyMap<string, LibraryFunction>;
  readonly hasMemory: boolean;
  /** The script declares its functions, and the host supplies them. */
  readonly fromHost?: boolean;
}

/** A probe's code, for one set of types of its bound variables. */
export interface Body {
  readonly predicate?: Expr;
  readonly statements: readonly Statement[];
  readonly siteVariables: readonly Variable[];
}

export const callsBuiltin = ({ statements }: Body, ...names: string[]): boolean =>
  nodesOf(statements).some((node) => names.includes(builtinNameOf(node)));

export const treesOf = ({ predicate, statements }: Body): readonly Tree[] =>
  predicate ? [predicate, ...statements] : statements;

/** The trees of these probes and functions. A body that several probes share is there once. */
export function codeOf(probes: readonly Pick<Probe, "body">[], functions: readonly ScriptFunction[]): Tree[] {
  const bodies = new Set(probes.map(({ body }) => body));
  return [...[...bodies].flatMap(treesOf), ...functions.flatMap(({ body }) => body)];
}

/** A variable whose type or presence differs between the sites of an event. */
export interface SiteDependent extends BoundName {
  readonly name: string;
  /** The type that a bound gives it, or the name of the generic. */
  readonly bound?: { readonly type: Type; readonly generic?: string; readonly span: Span };
  /** False if only a bound names it. */
  readonly isUsed: boolean;
}

/** Code goes ahead of the instruction, where control arrives there, or where the function returns. */
export interface FixedSite {
  readonly fid: number;
  readonly index: number;
  readonly point: "before" | "arrival" | "return";
}

interface OpenProbe {
  readonly target: Target;
  readonly readsVariables: boolean;
  /** The code for one site, or nothing if the predicate is false there. */
  readonly bodyIn: (frame: SourceFrame, place: Place) => Body | undefined;
}

/** A probe on one of the events that its rule names. */
export interface Probe {
  readonly event: Event;
  readonly rule: ProbeRule;
  /** How reports name it. */
  readonly label: string;
  /** Probes at one place run in this order. */
  readonly rank: number;
  /** For a probe of the provider `source`, which is checked anew for each site: that site. */
  readonly site?: FixedSite;
  /** For such a probe until its sites are found. */
  readonly source?: OpenProbe;
  /** Where a site decides a type, it is `unknown` here. */
  readonly body: Body;
  /** The code for one place, or nothing if the place lacks a variable or fails a bound. */
  readonly bodyAt: (place: Place) => Body | undefined;
  readonly dependents: readonly SiteDependent[];
  /** The code for these types of `dependents`, why it does not fit them, or nothing if they select no site. */
  readonly bodyFor: (types: readonly Type[]) => Body | { readonly error: WhammError } | undefined;
}

export interface ProbeRule {
  readonly text: string;
  readonly span: Span;
  readonly isEmpty: boolean;
  /** It may match nothing, as long as another probe of its script matches. */
  readonly isOptional: boolean;
  /** The script's own warning for when it matches nothing. */
  readonly missed?: string;
  /** The compiler's own bookkeeping. */
  readonly internal: boolean;
}

export interface Program {
  readonly libraries: ReadonlyMap<string, LibraryInterface>;
  /** What the user has set with `-D`. A number or a `bool` that was given as an expression is its value here. */
  readonly parameters: Readonly<Record<string, string>>;
  /** Script-level and `shared` variables. */
  readonly variables: readonly Variable[];
  readonly functions: readonly ScriptFunction[];
  /** The script-level statements. */
  readonly startup: readonly Statement[];
  readonly probes: readonly Probe[];
  /** The compiler's bookkeeping that the scripts need. */
  readonly support: ReadonlySet<Support>;
  /** By name, those of that bookkeeping included. */
  readonly frameVariables: ReadonlyMap<string, Variable>;
}
