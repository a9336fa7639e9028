// Records the calls between a module and its host, in both directions.
import type { AnyFunction } from "../../wasm/host-functions.js";
import { isStackOverflow } from "../../wasm/stack-overflow.js";
import type { ValType } from "../../wasm/types.js";
import { EVENT } from "../events.js";
import { coerce, isOfClass } from "../interface.js";
import type { EventLog } from "./log.js";
import type { RecordingPlan } from "./plan.js";
import { References, type Wrappers } from "./references.js";

const LONGEST_MESSAGE = 200;
/** What a replay that ends in a failure exits with. */
const UNCAUGHT_STATUS = 134;

export interface CallHooks {
  /** Runs ahead of the call's own event. The function that it gives runs after that event. */
  readonly before?: (args: readonly unknown[]) => (() => void) | undefined;
  readonly after?: (args: readonly unknown[], result: unknown) => void;
}

const isReference = ({ kind }: ValType): boolean => kind === "ref";

const isError = (thrown: unknown): thrown is Error => isOfClass(thrown, "Error");

const isException = (thrown: unknown): thrown is WebAssembly.Exception =>
  isOfClass(thrown, "WebAssembly.Exception");

/** For each error that has left a module: the functions that end the recordings which it passed through. */
const endings = new WeakMap<object, Map<Calls, () => void>>();

/** For an error that ends the program. JavaScript glue may have wrapped it, or called the module again since to tidy up. */
export function recordUncaught(error: unknown): void {
  for (const thrown of [error, isError(error) && error.cause])
    endings.get(thrown as object)?.forEach((end) => end());
}

export class Calls implements Wrappers {
  readonly references: References;
  /** The tags that the host can throw with, and their types. */
  readonly tags = new Map<number, readonly [WebAssembly.Tag, type: number]>();

  constructor(
    private readonly plan: RecordingPlan,
    private readonly log: EventLog,
    private readonly exitStatusOf?: (thrown: unknown) => number | undefined,
  ) {
    this.references = new References(plan, log, this);
  }

  private record(event: number, id: number | undefined, values: readonly unknown[]): void {
    if (this.log.tryIntegers(event, values, id) || !this.log.begin(event)) return;
    if (id !== undefined) this.log.out.unsigned(id);
    this.references.writeAll(values);
    this.log.commit();
  }

  /** Records values that the module passes to the host, and converts them for the host. */
  private leave(event: number, id: number | undefined, values: unknown[], types: readonly ValType[]): void {
    for (let at = 0; at < types.length; at++) this.references.noteLeaving(values[at], types[at]);
    this.record(event, id, values);
    for (let at = 0; at < types.length; at++) values[at] = this.references.outward(values[at], types[at]);
  }

  private arrive(values: unknown[], types: readonly ValType[]): void {
    for (let at = 0; at < types.length; at++)
      if (isReference(types[at])) values[at] = this.references.inward(values[at], types[at]);
  }

  private failed(thrown: unknown): void {
    if (!this.references.isKnown(thrown)) this.references.addOwn(thrown as object);
    this.record(EVENT.failed, undefined, [thrown]);
    if (isStackOverflow(thrown))
      this.log.refuse("the stack overflowed, at a depth that depends on the engine");
    // The process may be about to end.
    if (isError(thrown)) this.log.flush();
    if (!isError(thrown) && !isException(thrown)) return;
    const { position } = this.log;
    // A failure that is the last event ends the replay by itself.
    const end = (): void => void (this.log.position > position && this.exit(UNCAUGHT_STATUS, thrown));
    endings.set(thrown, (endings.get(thrown) ?? new Map()).set(this, end));
  }

  /** A fast path for returning a number, as nearly all calls do. It allocates no array. */
  private returnNumber(result: unknown, count: number): unknown {
    const { log } = this;
    if (!log.begin(EVENT.returned)) return result;
    log.out.byte(count);
    if (count > 0) this.references.write(result);
    log.commit();
    log.flushIfStale();
    return result;
  }

  entering(id: number, type: number | undefined, fn: AnyFunction): AnyFunction {
    const { params = [], results = [] } = this.plan.types[type ?? -1] ?? {};
    const takesReferences = params.some(isReference);
    const givesNumber = results.length <= 1 && !results.some(isReference);
    return (...args) => {
      if (takesReferences) this.arrive(args, params);
      this.record(EVENT.enter, id, args);
      let result;
      try {
        result = fn(...args);
      } catch (thrown) {
        this.failed(thrown);
        throw thrown;
      }
      if (givesNumber) return this.returnNumber(result, results.length);
      const values = results.length > 1 ? (result as unknown[]) : results.length === 1 ? [result] : [];
      this.leave(EVENT.returned, undefined, values, results);
      this.log.flushIfStale();
      return results.length > 1 ? values : values[0];
    };
  }

  exit(...values: [status: number, uncaught?: unknown]): void {
    this.record(EVENT.exit, undefined, values);
    this.log.close();
  }

  private threw(thrown: unknown): void {
    const { log, references } = this;
    const status = this.exitStatusOf?.(thrown);
    if (status !== undefined) return this.exit(status);
    if (isException(thrown) && !references.isKnown(thrown)) {
      for (const [index, [tag, type]] of this.tags) {
        if (!thrown.is(tag)) continue;
        const { params } = this.plan.types[type]!;
        const values = params.map((_, at) => thrown.getArg(tag, at));
        this.arrive(values, params);
        this.record(EVENT.throwTagged, index, values);
        return references.addOwn(thrown);
      }
    }
    if (!log.begin(EVENT.throw)) return;
    references.write(thrown);
    log.out.name(isError(thrown) ? String(thrown.message).slice(0, LONGEST_MESSAGE) : "");
    log.commit();
  }

  calling(id: number, type: number, fn: AnyFunction, { before, after }: CallHooks = {}): AnyFunction {
    const { params, results } = this.plan.types[type]!;
    return (...args) => {
      const follow = before?.(args);
      this.leave(EVENT.call, id, args, params);
      follow?.();
      this.log.flushIfStale();
      let values: unknown[];
      try {
        const result = fn(...args);
        values = results.length > 1 ? [...(result as unknown[])] : results.length === 1 ? [result] : [];
        if (values.length !== results.length) throw new TypeError("multi-return length mismatch");
        for (let at = 0; at < results.length; at++) values[at] = coerce(values[at], results[at]);
        this.arrive(values, results);
      } catch (thrown) {
        this.threw(thrown);
        throw thrown;
      }
      after?.(args, values[0]);
      this.record(EVENT.return, undefined, values);
      return results.length > 1 ? values : values[0];
    };
  }
}
