// Records what the host does to the memories, tables and globals of one instance.
import { PAGE_SIZE } from "../../wasm/entries.js";
import { relay, TYPE_CODE, type AnyFunction } from "../../wasm/host-functions.js";
import { BLOCK, EVENT } from "../events.js";
import { indexFor, sharingRefusal } from "../interface.js";
import { viewOf } from "../memory-views.js";
import { FilledBuffers, type Absorb } from "./filled-buffers.js";
import type { EventLog } from "./log.js";
import { GROWTH_FAILED, RECORDING_EXPORT, type RecordingPlan } from "./plan.js";
import { observe, type Interceptor } from "./prototypes.js";
import type { References } from "./references.js";

const NOTICE_PARAMS = [TYPE_CODE.i32, TYPE_CODE.f64, TYPE_CODE.f64];
const ALL_PAGES = 2 ** 31 - 1;

export class HostChanges {
  readonly memories: WebAssembly.Memory[] = [];
  private exports: WebAssembly.Exports = {};
  private isSilent = false;

  constructor(
    private readonly plan: RecordingPlan,
    private readonly log: EventLog,
    private readonly references: References,
  ) {}

  connect(exports: WebAssembly.Exports): void {
    this.exports = exports;
    const notice = (memory: unknown, start: unknown, length: unknown): void => {
      if (length === GROWTH_FAILED) this.log.refuse("its memory could not grow, for a limit of the host's");
      else if (!this.isSilent) this.write(memory as number, start as number, length as number);
    };
    (exports[RECORDING_EXPORT.notices] as WebAssembly.Table | undefined)?.set(
      0,
      relay(notice, NOTICE_PARAMS),
    );
  }

  private call(name: string, ...args: number[]): void {
    (this.exports[name] as AnyFunction | undefined)?.(...args);
  }

  /** Records a write of the bytes that the memory now holds in this range. */
  write(memory: number, start: number, length: number): void {
    if (!this.log.isOpen) return;
    const view = viewOf(this.memories[memory]);
    this.log.write(memory, view, start, Math.min(start + length, view.length));
  }

  /** What to call as an import returns, with its arguments. */
  bufferFinder(memory: number): (args: readonly unknown[]) => void {
    const name = RECORDING_EXPORT.absorb(memory);
    const absorb: Absorb = (start, length) => {
      // Under `whamm run` the module has no shadow memory.
      const takeBlock = this.exports[name] as AnyFunction | undefined;
      let at = start;
      for (const end = start + length; at < end && takeBlock?.(at, Math.min(end, at + BLOCK)); at += BLOCK)
        this.write(memory, at, Math.min(end - at, BLOCK));
      return at > start;
    };
    const buffers = new FilledBuffers(() => viewOf(this.memories[memory]), absorb);
    return (args) => buffers.look(args);
  }

  /** Records what the host has written in a range, and the module has not read yet. */
  check(memory: number, start = 0, length = this.memories[memory].buffer.byteLength): void {
    this.call(RECORDING_EXPORT.check(memory), start, start + length);
  }

  private record(event: number, numbers: readonly unknown[], ...values: unknown[]): void {
    if (!this.log.begin(event)) return;
    for (const number of numbers) this.log.out.unsigned(Math.trunc(Number(number)));
    for (const value of values) this.references.write(value);
    this.log.commit();
  }

  /** An imported memory may hold what the host put there. Any other starts with the same contents in a replay. */
  watchMemory(index: number, memory: WebAssembly.Memory, isImported: boolean, isShared: boolean): void {
    this.memories[index] = memory;
    const fit = (pages: number): void => this.call(RECORDING_EXPORT.fit(index), pages);
    const onShared = (): void => {
      this.log.refuse(sharingRefusal("memory"));
      // Another module that shares the memory may grow it unseen, and the shadow must never be the smaller.
      fit(ALL_PAGES);
    };
    const grow: Interceptor = (native, ...args) => {
      const before = native(...args);
      fit(0);
      this.record(EVENT.growMemory, [index, memory.buffer.byteLength / PAGE_SIZE - Number(before)]);
      return before;
    };
    fit(isShared ? ALL_PAGES : 0);
    this.isSilent = !isImported;
    this.check(index);
    this.isSilent = false;
    observe(memory, { methods: { grow }, onShared });
  }

  watchTable(index: number, table: WebAssembly.Table): void {
    const { references } = this;
    const { type } = this.plan.tables[index];
    const inward = (values: unknown[]): unknown[] =>
      values.slice(0, 1).map((value) => references.inward(value, type));
    const read = table.get.bind(table);
    let isReading = false;
    /** The value in the slot, after the engine has converted what the host stored. */
    const stored = (slot: unknown): unknown => {
      isReading = true;
      try {
        return read(indexFor(this.plan.tables[index], slot));
      } finally {
        isReading = false;
      }
    };
    const get: Interceptor = (native, slot) => {
      const value = native(slot);
      if (isReading) return value;
      if (references.noteLeaving(value, type)) this.record(EVENT.take, [index, slot]);
      return references.outward(value, type);
    };
    const set: Interceptor = (native, slot, ...values) => {
      native(slot, ...inward(values));
      this.record(EVENT.setTable, [index, slot], stored(slot));
    };
    const grow: Interceptor = (native, count, ...values) => {
      const before = native(count, ...inward(values));
      const added = Number(table.length) - Number(before);
      if (added > 0) this.record(EVENT.growTable, [index, added], stored(before));
      return before;
    };
    observe(table, { methods: { get, set, grow }, onShared: () => this.log.refuse(sharingRefusal("table")) });
  }

  watchGlobal(index: number, global: WebAssembly.Global): void {
    const { type } = this.plan.globals[index];
    const value: Interceptor = (native, given) => {
      native(this.references.inward(given, type));
      this.record(EVENT.setGlobal, [index], global.value);
    };
    observe(global, { methods: { value }, onShared: () => this.log.refuse(sharingRefusal("global")) });
  }
}
