// The states of all instances, and their sum for each module.
import { messageOf } from "../../diagnostics/diagnostic.js";
import { readRows } from "../../host/rows.js";
import { StateReader } from "../../host/state-reader.js";
import { HOST_EXPORT } from "../../state/exports.js";
import { entryOf } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { addRows } from "../../report/sum.js";
import { STATE_BLOCK, type Snapshot, type InstanceState } from "../protocol.js";

/**
 * The state of an instance that may run again is kept apart from the sum, until such states take this many bytes
 * together.
 */
const MOST_KEPT_BYTES = 512 * 2 ** 20;
/** Each addition sorts every map again, so many reports are added at once, up to this many rows. */
const [BATCH, BATCH_ROWS] = [256, 1_000_000];

interface Kept extends InstanceState {
  readonly sequence: number;
  readonly blocks: Uint8Array;
  readonly bytes: Uint8Array;
}

export interface Total {
  readonly rows: readonly Row[];
  /** What `wasm:report` printed, for each instance that has run it. */
  readonly texts: readonly string[];
}

/** Reads the blocks in place, since the probes' state can take gigabytes. */
function loaderOf({ stateSize, blocks, bytes }: Kept): (address: number) => number {
  const starts = new Float64Array(Math.ceil(stateSize / STATE_BLOCK)).fill(-1);
  new Uint32Array(Uint8Array.from(blocks).buffer).forEach((block, at) => (starts[block] = at * STATE_BLOCK));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return function load(signed): number {
    const address = signed >>> 0;
    const [start, offset] = [starts[Math.floor(address / STATE_BLOCK)], address % STATE_BLOCK];
    if (start === undefined) throw new RangeError("an address lies outside the probes' state");
    const beyond = offset + 4 - STATE_BLOCK;
    if (beyond > 0)
      return (load(address - beyond) >>> (8 * beyond)) | (load(address - beyond + 4) << (32 - 8 * beyond));
    return start < 0 ? 0 : view.getInt32(start + offset, true);
  };
}

const readerOf = (state: Kept): StateReader =>
  new StateReader({ exports: { [HOST_EXPORT.load]: loaderOf(state) } });

/** A view would keep the whole message alive. */
const owned = (part: Uint8Array): Uint8Array =>
  2 * part.length > part.buffer.byteLength ? part : new Uint8Array(part);

/** All instances of a module have the same rows, in the same order. Only some may have been given their `module`. */
const add = (reports: readonly (readonly Row[])[]): Row[] =>
  reports[0].map((_, at) => addRows(reports.map((rows) => rows[at])));

class Sum {
  constructor(
    private reports: (readonly Row[])[] = [],
    private readonly texts: string[] = [],
  ) {}

  add(state: Kept): void {
    const rows = readRows(readerOf(state), this.reports[0]);
    const count = this.reports.push(rows);
    if (count >= BATCH || count * rows.length > BATCH_ROWS) this.reports = [add(this.reports)];
    if (state.text !== undefined) this.texts.push(state.text);
  }

  get total(): Total {
    if (this.reports.length > 1) this.reports = [add(this.reports)];
    return { rows: this.reports[0] ?? [], texts: this.texts };
  }

  copy(): Sum {
    return new Sum([...this.reports], [...this.texts]);
  }
}

export class Totals {
  epoch = 0;
  /** By thread and instance number, the least recently updated first. */
  private readonly kept = new Map<string, Kept>();
  private keptBytes = 0;
  /** Instances that were added to their module's sum although they may run again. */
  private readonly closed = new Set<string>();
  private readonly sums = new Map<string, Sum>();
  private known?: ReadonlyMap<string, Total>;

  constructor(private readonly onLoss: (module: string, reason: string) => void) {}

  private addTo(sums: Map<string, Sum>, state: Kept): void {
    try {
      entryOf(sums, state.module, () => new Sum()).add(state);
    } catch (error) {
      this.onLoss(state.module, `the state of an instance is damaged: ${messageOf(error)}`);
    }
  }

  private remove(key: string): Kept | undefined {
    const state = this.kept.get(key);
    this.kept.delete(key);
    this.keptBytes -= state?.bytes.length ?? 0;
    return state;
  }

  take({ thread, sequence, epoch, states, gone }: Snapshot, parts: readonly Uint8Array[]): void {
    if (epoch < this.epoch) return;
    states.forEach((state, at) => {
      const key = `${thread} ${state.number}`;
      if (this.closed.has(key))
        return this.onLoss(
          state.module,
          "there were too many instances to follow, and one of the oldest ran again",
        );
      if ((this.kept.get(key)?.sequence ?? 0) > sequence) return;
      this.remove(key);
      const [blocks, bytes] = parts.slice(2 * at, 2 * at + 2).map(owned);
      this.kept.set(key, { ...state, sequence, blocks, bytes });
      this.keptBytes += bytes.length;
      this.known = undefined;
    });
    for (const number of gone) {
      const state = this.remove(`${thread} ${number}`);
      if (state) this.addTo(this.sums, state);
    }
    for (const key of this.kept.keys()) {
      if (this.keptBytes <= MOST_KEPT_BYTES || this.kept.size <= states.length) break;
      this.closed.add(key);
      this.addTo(this.sums, this.remove(key)!);
    }
  }

  /** By the module's id. The same object comes back until something changes. */
  get byModule(): ReadonlyMap<string, Total> {
    if (this.known) return this.known;
    const sums = new Map([...this.sums].map(([module, sum]) => [module, sum.copy()]));
    for (const state of this.kept.values()) this.addTo(sums, state);
    return (this.known = new Map([...sums].map(([module, sum]) => [module, sum.total])));
  }

  reset(): void {
    this.epoch++;
    for (const each of [this.kept, this.closed, this.sums]) each.clear();
    [this.keptBytes, this.known] = [0, undefined];
  }
}
