// The whole state of a stopped program. Snapshots share the pages of memory that have not changed.
import { indexFor } from "../../replay/interface.js";
import type { AnyFunction } from "../../wasm/host-functions.js";
import type { WasmModule } from "../../wasm/module.js";
import { HEAP } from "../../wasm/types.js";
import type { Raw } from "../code/transfer.js";
import type { PendingCall } from "../machine/call-stack.js";
import type { Frame, Thrown } from "../machine/frame.js";
import type { Machine } from "../machine/machine.js";

const PAGE = 65536;
const ZEROS = new Uint8Array(PAGE);
/** About what a frame takes, and each value in a frame or a table. */
const [FRAME_BYTES, VALUE_BYTES] = [200, 16];

export interface Snapshot {
  readonly time: number;
  readonly memories: readonly { readonly length: number; readonly pages: readonly Uint8Array[] }[];
  readonly globals: readonly (readonly [index: number, Raw])[];
  readonly tables: readonly (readonly Raw[])[];
  readonly dropped: readonly boolean[];
  readonly frames: readonly Frame[];
  readonly pending: readonly PendingCall[];
  readonly exceptions: readonly Thrown[];
}

/** A function of the module, in whichever instance. */
class OwnFunction {
  constructor(readonly fid: number) {}
}

/** Nothing outside Wasm can copy its objects, or read a table of exceptions. */
export const canSnapshot = ({ types, tables }: WasmModule): boolean =>
  types.every(({ form }) => form === "func") &&
  tables.every(({ type }) => type.kind !== "ref" || (type.heap !== HEAP.exn && type.heap !== HEAP.noexn));

function copyThrown(thrown: Thrown, change: (raw: Raw) => Raw): Thrown {
  return { ...thrown, payload: thrown.payload.map(change) };
}

function copyFrame(frame: Frame, change: (raw: Raw) => Raw): Frame {
  const caught =
    frame.caught && new Map([...frame.caught].map(([at, each]) => [at, copyThrown(each, change)]));
  return { ...frame, locals: frame.locals.map(change), operands: frame.operands.map(change), caught };
}

/** The module's, and then those that side modules hold for its probes. */
const memoriesOf = ({ build, item, outside }: Machine): WebAssembly.Memory[] => [
  ...build.app.module.memories.map((_, index) => item("memory", index) as WebAssembly.Memory),
  ...(outside.memories ?? []),
];

function pagesOf({ buffer }: WebAssembly.Memory): Uint8Array[] {
  const bytes = new Uint8Array(buffer);
  return Array.from({ length: Math.ceil(bytes.length / PAGE) }, (_, page) =>
    bytes.subarray(page * PAGE, (page + 1) * PAGE),
  );
}

export function takeSnapshot(machine: Machine, like?: Snapshot): Snapshot {
  const { app, support } = machine.build;
  const kept = (raw: Raw): Raw => {
    const fid = machine.fidOf(raw);
    return fid === undefined ? raw : new OwnFunction(fid);
  };
  const memories = memoriesOf(machine).map((memory, index) => {
    const pages = pagesOf(memory).map((page, at) => {
      const old = like?.memories[index].pages[at] ?? ZEROS;
      return Buffer.compare(page, old) === 0 ? old : page.slice();
    });
    return { length: memory.buffer.byteLength, pages };
  });
  const tables = (machine.changesTables || machine.outside.changesTables ? app.module.tables : []).map(
    (_, table) =>
      Array.from({ length: Number(machine.table(table).length) }, (_, slot) =>
        kept(machine.tableItem(table, slot)),
      ),
  );
  return {
    time: machine.clock.time,
    memories,
    globals: app.module.globals.flatMap(({ mutable }, index) =>
      mutable ? [[index, kept(machine.readGlobal(index))] as const] : [],
    ),
    tables,
    dropped: support.drops.map(({ flag }) => machine.readGlobal(flag) === 1),
    frames: machine.stack.map((frame) => copyFrame(frame, kept)),
    pending: [...machine.pending],
    exceptions: machine.exceptions.referenced.map((each) => copyThrown(each, kept)),
  };
}

/** No memory or table can shrink, and no segment can come back. */
function isOutgrown(machine: Machine, { memories, tables, dropped }: Snapshot): boolean {
  return (
    memories.some(({ length }, index) => memoriesOf(machine)[index].buffer.byteLength > length) ||
    tables.some(({ length }, index) => machine.table(index).length > length) ||
    machine.build.support.drops.some(({ flag }, at) => machine.readGlobal(flag) === 1 && !dropped[at])
  );
}

export function restoreSnapshot(machine: Machine, snapshot: Snapshot): void {
  const { app, support } = machine.build;
  if (isOutgrown(machine, snapshot)) machine.renew();
  machine.clear();
  const live = (raw: Raw): Raw => (raw instanceof OwnFunction ? machine.item("function", raw.fid) : raw);

  snapshot.memories.forEach(({ length, pages }, index) => {
    const memory = memoriesOf(machine)[index];
    const { pageSize = PAGE, wide = false } = app.module.memories.at(index) ?? {};
    if (memory.buffer.byteLength < length)
      memory.grow(indexFor({ wide }, (length - memory.buffer.byteLength) / pageSize));
    pagesOf(memory).forEach((page, at) => Buffer.compare(page, pages[at]) !== 0 && page.set(pages[at]));
  });
  snapshot.tables.forEach((items, index) => {
    const [table, { limits }] = [machine.table(index), app.module.tables[index]];
    if (table.length < items.length)
      table.grow(indexFor(limits, items.length - Number(table.length)), live(items.at(-1)));
    items.forEach((item, slot) => {
      if (machine.tableItem(index, slot) === live(item)) return;
      table.set(indexFor(limits, slot), live(item));
      machine.indirectCalls.forget(index, slot);
    });
  });
  for (const [index, raw] of snapshot.globals) machine.writeGlobal(index, live(raw));
  support.drops.forEach(
    ({ routine }, at) => snapshot.dropped[at] && (machine.item("function", routine) as AnyFunction)(),
  );
  machine.stack = snapshot.frames.map((frame) => copyFrame(frame, live));
  machine.pending = [...snapshot.pending];
  machine.exceptions.referenced = snapshot.exceptions.map((each) => copyThrown(each, live));
  machine.clock.set(snapshot.time);
}

/** What they take together. */
export function bytesOf(snapshots: readonly Snapshot[]): number {
  const pages = new Set<Uint8Array>();
  let bytes = 0;
  for (const { memories, frames, tables, exceptions } of snapshots) {
    for (const memory of memories) for (const page of memory.pages) pages.add(page);
    for (const { locals, operands } of frames)
      bytes += FRAME_BYTES + VALUE_BYTES * (locals.length + operands.length);
    bytes +=
      FRAME_BYTES * exceptions.length + VALUE_BYTES * tables.reduce((sum, { length }) => sum + length, 0);
  }
  return bytes + PAGE * pages.size;
}
