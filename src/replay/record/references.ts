// The references that pass between a module and its host. Each side sees the other's functions through a wrapper that records.
import { isWasmFunction } from "../../host/table-functions.js";
import type { AnyFunction } from "../../wasm/host-functions.js";
import type { ValType } from "../../wasm/types.js";
import { FIRST_EXPORT, VALUE } from "../events.js";
import { canCrossToHost, holdsFunctions } from "../interface.js";
import { NO_TYPE, TypedFunctions } from "../typed-functions.js";
import type { EventLog } from "./log.js";
import type { RecordingPlan } from "./plan.js";

export interface Wrappers {
  /** What the host calls in place of the module's function. */
  entering(id: number, type: number, fn: AnyFunction): AnyFunction;
  /** What the module calls in place of the host's. */
  calling(id: number, type: number, fn: AnyFunction): AnyFunction;
}

const isObject = (value: unknown): value is object =>
  (typeof value === "object" && value !== null) || typeof value === "function";
const isFunction = (value: unknown): value is AnyFunction => typeof value === "function";
const isWasmObject = (value: unknown): value is object =>
  typeof value === "object" &&
  value !== null &&
  Object.getPrototypeOf(value) === null &&
  !Object.isExtensible(value);

export class References {
  /** The index of the first function that the module defines. A function's `name` is its index, counted in the same way. */
  firstDefined = 0;
  private readonly typed: TypedFunctions;
  private readonly hasObjects: boolean;
  private readonly own = new WeakMap<object, number>();
  private readonly opaque = new WeakMap<object, number>();
  private readonly hostFunctions = new WeakMap<object, readonly [id: number, type: number]>();
  /** Each function as the other side sees it. */
  private readonly outer = new WeakMap<object, AnyFunction>();
  private readonly inner = new WeakMap<object, AnyFunction>();
  private readonly counts;

  constructor(
    private readonly plan: RecordingPlan,
    private readonly log: EventLog,
    private readonly wrappers: Wrappers,
  ) {
    this.typed = new TypedFunctions(plan);
    this.hasObjects = plan.types.includes(null);
    const imported = plan.imports.filter(({ kind }) => kind === "function").length;
    this.counts = { own: FIRST_EXPORT + plan.exports.length, opaque: 1, hostFunctions: imported };
  }

  /**
   * Makes a wrapper of the same type and name. Even if JavaScript cannot call a function of that type, another module
   * can.
   */
  private wrap(fn: AnyFunction, type: number, body: AnyFunction): AnyFunction {
    if (type === NO_TYPE || !canCrossToHost(this.plan.types[type]!)) return fn;
    return Object.defineProperty(this.typed.make(type, body), "name", { value: fn.name });
  }

  private pair(inside: AnyFunction, outside: AnyFunction): void {
    this.outer.set(inside, outside);
    this.inner.set(outside, inside);
  }

  /** Gives a function of the module its number, and the host's view of it. */
  addOwnFunction(fn: AnyFunction, id: number, type: number): AnyFunction {
    if (this.outer.has(fn)) return this.outer.get(fn)!;
    const outside = this.wrap(fn, type, this.wrappers.entering(id, type, fn));
    if (outside === fn) this.log.refuse("it hands the host a function that only another module could call");
    this.own.set(fn, id);
    this.pair(fn, outside);
    return outside;
  }

  addOwn(value: object): void {
    this.own.set(value, this.counts.own++);
  }

  isKnown(value: unknown): boolean {
    return !isObject(value) || this.own.has(value) || this.opaque.has(value) || this.hostFunctions.has(value);
  }

  /** Numbers a reference of the module's when it is first passed to the host. True if the value was such a reference. */
  noteLeaving(value: unknown, type: ValType): boolean {
    if (type.kind !== "ref" || this.isKnown(value)) return false;
    if (holdsFunctions(type, this.plan)) {
      const fn = value as AnyFunction;
      const guess = this.plan.typeGuesses[Number(fn.name) - this.firstDefined];
      this.addOwnFunction(fn, this.counts.own++, this.typed.typeOf(fn, guess));
    } else if (this.hasObjects && isWasmObject(value)) this.addOwn(value);
    else return false;
    return true;
  }

  /** What the host gets for a value of the module's, after `noteLeaving`. */
  outward(value: unknown, type: ValType): unknown {
    return holdsFunctions(type, this.plan) && isObject(value) ? this.outer.get(value) : value;
  }

  /** What the module gets for a reference of the host's. */
  inward(value: unknown, type: ValType): unknown {
    if (this.hasObjects && isWasmObject(value) && !this.own.has(value))
      this.log.refuse("the host gave it an object of Wasm GC that no recorded call had handed out");
    if (!holdsFunctions(type, this.plan) || !isFunction(value) || !isWasmFunction(value)) return value;
    if (!this.inner.has(value)) {
      const [id, found] = [this.counts.hostFunctions++, this.typed.typeOf(value)];
      const inside = this.wrap(
        value,
        found,
        found === NO_TYPE ? value : this.wrappers.calling(id, found, value),
      );
      // A function of a type that the module lacks can never be called.
      if (inside === value && found !== NO_TYPE)
        this.log.refuse("the host gave it a function that only Wasm can call");
      this.hostFunctions.set(inside, [id, found]);
      this.pair(inside, value);
    }
    return this.inner.get(value);
  }

  /** Records a value as the module sees it. */
  write(value: unknown): void {
    if (typeof value === "number") this.log.number(value);
    else this.writeOther(value);
  }

  /** Kept out of `write`, so that the engine inlines that. */
  private writeOther(value: unknown): void {
    const { log } = this;
    if (typeof value === "bigint") return log.bigint(value);
    if (value === null) return void log.out.byte(VALUE.null);
    if (!isObject(value)) return void log.out.byte(VALUE.opaque).unsigned(0);
    const [own, hostFunction] = [this.own.get(value), this.hostFunctions.get(value)];
    if (own !== undefined) log.out.byte(VALUE.own).unsigned(own);
    else if (hostFunction) log.out.byte(VALUE.hostFunction).unsigned(hostFunction[0]).signed(hostFunction[1]);
    else {
      if (!this.opaque.has(value)) this.opaque.set(value, this.counts.opaque++);
      log.out.byte(VALUE.opaque).unsigned(this.opaque.get(value)!);
    }
  }

  writeAll(values: readonly unknown[]): void {
    this.log.out.unsigned(values.length);
    for (let at = 0; at < values.length; at++) this.write(values[at]);
  }
}
