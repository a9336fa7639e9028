// The decompressed parts of a recording. Once a `repeat` event has been seen, the parts that another could refer back
// to are kept.
import { pieceAt } from "../../symbols/search.js";
import { FARTHEST_REPEAT } from "../events.js";
import type { Recording } from "../file.js";

export class Parts {
  private readonly kept = new Map<number, Uint8Array>();
  private hasRepeats = false;
  private sweptAt = 0;

  constructor(private readonly recording: Recording) {}

  /** The part that holds a position among all events. */
  indexAt(position: number): number {
    return pieceAt(this.recording.partStarts, position);
  }

  private inflated(index: number): Uint8Array {
    const part = this.kept.get(index) ?? this.recording.part(index);
    if (this.hasRepeats) this.kept.set(index, part);
    return part;
  }

  private sweep(position: number): void {
    this.sweptAt = position;
    for (const [index, { length }] of this.kept) {
      const start = this.recording.partStarts[index];
      if (start > position || start + length < position - FARTHEST_REPEAT) this.kept.delete(index);
    }
  }

  /** The part whose events are read next. */
  get(index: number): Uint8Array {
    const start = this.recording.partStarts[index];
    // Old parts are not swept out at every part, since there may be very many small ones.
    if (Math.abs(start - this.sweptAt) > FARTHEST_REPEAT / 2) this.sweep(start);
    return this.inflated(index);
  }

  getEarlier(index: number): Uint8Array {
    this.hasRepeats = true;
    return this.inflated(index);
  }
}
