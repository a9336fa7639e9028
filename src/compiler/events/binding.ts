// What a bound variable is: the shape of the rows in `variables.ts`, and the short forms in which they are written.
import type { Event } from "./events.js";
import type { Application, Constant, Place } from "./place.js";
import type { Type } from "./types.js";

/** How far a static value stays the same, from widest to narrowest. */
export const EXTENT = { module: 0, event: 1, function: 2, site: 3 } as const;
type Extent = keyof typeof EXTENT;

/** Values of the running program. `arg` and `res` count from the top of the stack. A `param` is as it was passed. */
export type Space = "arg" | "res" | "local" | "param" | "global" | "result";

export type Origin =
  | { readonly kind: "module"; readonly value: (app: Application) => Constant; readonly isAddress?: boolean }
  | {
      readonly kind: "static";
      readonly extent: Extent;
      readonly value: (place: Place, n: number) => Constant;
      /** It may be bytes, whose address is not known until the code is generated. */
      readonly isAddress?: boolean;
      /** For a value that is only ever added to one of run time, so that folding can use no more than this of it. */
      readonly isZero?: Extract<Origin, { kind: "static" }>;
    }
  | { readonly kind: "state"; readonly space: Space; readonly index?: (event: Event) => number }
  /** All values of a space, as a tuple in their natural order. */
  | { readonly kind: "all"; readonly space: Space }
  /** An expression of the probe language; names with `$` are internal. */
  | {
      readonly kind: "derived";
      readonly text: string;
      readonly support?: Support;
      readonly isAssignable?: boolean;
    };

/** Bookkeeping that the compiler adds for a script that needs it. */
export type Support =
  | "tables"
  | "swappedReferences"
  | "calleeFid"
  | "calleeReference"
  | "calls"
  | "crossings"
  | "caller"
  | "stack"
  | "foldedStack"
  | "depth"
  | "hostCalls"
  | "inlined"
  | "lines";

export interface BoundVariable {
  /** A final `N` stands for a number: `argN`. */
  readonly name: string;
  readonly doc: string;
  readonly on: (event: Event, n: number) => boolean;
  /** Its type as far as the event tells. `wide` asks for that with 64-bit addresses. */
  readonly type: Type | ((event: Event, n: number, wide: boolean) => Type);
  /** Its type at one place, where that can differ. A place that lacks the variable is no site. */
  readonly typeAt?: (place: Place, n: number) => Type | undefined;
  readonly origin: Origin;
  /** Like a literal, it takes the integer type that its use asks for. */
  readonly adapts?: boolean;
}

/** A number stands for an integer here, while as a `Constant` it would be a float. */
type Plain = bigint | number | boolean | string;

const constantOf = (value: Plain): Constant => (typeof value === "string" ? value : BigInt(value));

const per =
  (extent: Extent) =>
  (value: (place: Place) => Plain): Extract<Origin, { kind: "static" }> => ({
    kind: "static",
    extent,
    value: (place) => constantOf(value(place)),
  });

export const [perEvent, perFunction, perSite] = [per("event"), per("function"), per("site")];
export const perModule = (value: (app: Application) => Plain): Origin => ({
  kind: "module",
  value: (app) => constantOf(value(app)),
});
export const bytesPerSite = (value: (place: Place, n: number) => Constant): Origin => ({
  kind: "static",
  extent: "site",
  value,
  isAddress: true,
});
export const addend = (value: (place: Place) => bigint): Origin => ({
  ...perSite(value),
  isZero: perSite((place) => value(place) === 0n),
});
export const derived = (text: string, support?: Support): Origin => ({ kind: "derived", text, support });
/** For another name of a variable. Any other derived value is read-only. */
export const assignable = (text: string): Origin => ({ kind: "derived", text, isAssignable: true });

/** An internal variable has no `doc`. */
export type Row = readonly [name: string, type: Type, origin: Origin, doc?: string, adapts?: boolean];

export const ADAPTS = true;

export function group(on: (event: Event) => boolean, rows: readonly Row[]): BoundVariable[] {
  return rows.map(([name, type, origin, doc = "", adapts]) => ({ name, type, origin, doc, adapts, on }));
}

export function declaredType({ type }: BoundVariable, event: Event, n: number, wide = false): Type {
  return typeof type === "function" ? type(event, n, wide) : type;
}
