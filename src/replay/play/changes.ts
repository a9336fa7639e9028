// Does to an instance's memories, tables and globals what the recorded host did.
import { EVENT } from "../events.js";
import { indexFor, type ModuleInterface } from "../interface.js";
import type { RecordedEvent } from "./event-reader.js";
import { malformed, type StandIns } from "./stand-ins.js";

/** By index, what the host can reach. */
export interface Reachable {
  readonly memory: WebAssembly.Memory[];
  readonly table: WebAssembly.Table[];
  readonly global: WebAssembly.Global[];
  readonly tag: WebAssembly.Tag[];
}

/** Throws the engine's error if the event does not fit the instance. */
export function applyChange(
  { kind, subject: index, number, values }: RecordedEvent,
  { memory, table, global }: Reachable,
  { memories, tables }: ModuleInterface,
  standIns: StandIns,
): void {
  switch (kind) {
    case EVENT.growMemory:
      return void memory[index].grow(indexFor(memories[index], number));
    case EVENT.setGlobal:
      return void (global[index].value = standIns.valueOf(values[0]));
    case EVENT.setTable:
      return table[index].set(indexFor(tables[index], number), standIns.valueOf(values[0]));
    case EVENT.growTable:
      return void table[index].grow(indexFor(tables[index], number), standIns.valueOf(values[0]));
    case EVENT.take:
      return standIns.addOwn(table[index].get(indexFor(tables[index], number)));
    default:
      malformed("an event is out of its place");
  }
}
