// The events of one recording, handed on in parts that each hold whole events.
import { Writer } from "../../wasm/writer.js";
import { BLOCK, EVENT, LONGEST_RUN, VALUE } from "../events.js";
import { RecentBlocks } from "./recent-blocks.js";

const PART_SIZE = 256 * 1024;
/** A shorter write is not worth comparing with earlier ones for a `repeat`. */
const SHORTEST_BLOCK = 512;
/** Events are flushed at least this often, which bounds what a killed process loses. */
const LONGEST_DELAY_MS = 200;

/** Reading the clock costs as much as an event, so in a burst of calls it is not read for each. */
const UNTIMED_CALLS = 15;

const NO_ID = -1;
const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);

export interface LogSink {
  /** The bytes are valid only during the call. */
  write(part: Uint8Array): void;
  /** The recording has ended early, or cannot begin. The program runs on. */
  onRefusal(reason: string): void;
}

export class EventLog {
  readonly out = new Writer(PART_SIZE / 16);
  isOpen = true;
  private readonly blocks = new RecentBlocks();
  /** The bytes of the parts that have been handed on. */
  private flushed = 0;
  private hasBegun = false;
  /** Where the last whole event ends. A stack overflow can strike in the middle of one. */
  private whole = 0;
  private flushedAt = Date.now();
  private timedAt = 0;
  private untimedCalls = 0;

  constructor(private readonly sink: LogSink) {}

  /** The bytes of all events so far. */
  get position(): number {
    return this.flushed + this.out.length;
  }

  /** False if nothing is recorded any more. */
  begin(event: number): boolean {
    if (this.out.length !== this.whole) this.refuse("the stack overflowed");
    if (this.isOpen) this.out.byte(event);
    return this.isOpen;
  }

  commit(): void {
    if (!this.isOpen) return;
    this.hasBegun = true;
    this.whole = this.out.length;
    if (this.whole >= PART_SIZE) this.flush();
  }

  number(value: number): void {
    if (Object.is(value | 0, value)) return void this.out.byte(VALUE.integer).signed(value);
    scratch.setFloat64(0, value, true);
    this.out.byte(VALUE.float).range(scratchBytes, 0, 8);
  }

  /**
   * A fast path that writes a whole event if its few values are all 32-bit integers. JavaScript glue causes millions of
   * those.
   */
  tryIntegers(event: number, values: readonly unknown[], id = NO_ID): boolean {
    const { out } = this;
    if (!this.isOpen || out.length !== this.whole || values.length >= 128 || id >= 2 ** 14) return false;
    const bytes = out.room(4 + 6 * values.length);
    let at = out.length;
    bytes[at++] = event;
    if (id >= 128) bytes[at++] = id | 128;
    if (id !== NO_ID) bytes[at++] = id >= 128 ? id >> 7 : id;
    bytes[at++] = values.length;
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (typeof value !== "number" || !Object.is(value | 0, value)) return false;
      bytes[at++] = VALUE.integer;
      let rest = value | 0;
      for (; rest >= 64 || rest < -64; rest >>= 7) bytes[at++] = rest | 128;
      bytes[at++] = rest & 127;
    }
    out.length = at;
    this.commit();
    return true;
  }

  bigint(value: bigint): void {
    if (Number.isSafeInteger(Number(value)))
      return void this.out.byte(VALUE.smallBigint).signed(Number(value));
    scratch.setBigInt64(0, value, true);
    this.out.byte(VALUE.bigint).range(scratchBytes, 0, 8);
  }

  /** Writes as many `output` events as the bytes need. */
  output(stream: number, bytes: Uint8Array): void {
    for (let start = 0; start < bytes.length && this.begin(EVENT.output); start += LONGEST_RUN) {
      this.out.byte(stream).sized(bytes.subarray(start, start + LONGEST_RUN));
      this.commit();
    }
  }

  /** `view` is all of the memory. */
  write(memory: number, view: Uint8Array, start: number, end: number): void {
    for (; end - start >= SHORTEST_BLOCK; start += BLOCK)
      this.writeBlock(memory, start, view.subarray(start, Math.min(end, start + BLOCK)));
    if (start >= end || !this.begin(EVENT.write)) return;
    this.out
      .unsigned(memory)
      .unsigned(start)
      .unsigned(end - start)
      .range(view, start, end);
    this.commit();
  }

  private writeBlock(memory: number, address: number, bytes: Uint8Array): void {
    const { out, blocks } = this;
    const distance = blocks.distanceTo(bytes, this.position);
    if (!this.begin(distance === undefined ? EVENT.write : EVENT.repeat)) return;
    out.unsigned(memory).unsigned(address).unsigned(bytes.length);
    if (distance !== undefined) out.unsigned(distance);
    else {
      blocks.add(bytes, this.position);
      out.bytes(bytes);
    }
    this.commit();
  }

  flushIfStale(): void {
    if (this.untimedCalls-- > 0) return;
    const now = Date.now();
    this.untimedCalls = now === this.timedAt ? UNTIMED_CALLS : 0;
    this.timedAt = now;
    if (now - this.flushedAt > LONGEST_DELAY_MS) this.flush();
  }

  flush(): void {
    if (this.whole === 0 || this.whole !== this.out.length) return;
    const part = this.out.finish();
    this.flushedAt = Date.now();
    this.flushed += part.length;
    this.out.length = this.whole = 0;
    try {
      this.sink.write(part);
    } catch (error) {
      // What follows a lost part would replay wrongly.
      this.isOpen = false;
      this.sink.onRefusal(error instanceof Error ? error.message : String(error));
    }
  }

  /** With a reason, if the run goes on or was cut short. */
  close(reason = ""): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    if (!this.hasBegun) return;
    this.out.length = this.whole;
    this.whole = this.out.byte(EVENT.end).name(reason).length;
    this.flush();
  }

  refuse(reason: string): void {
    if (!this.isOpen) return;
    this.close(reason);
    this.sink.onRefusal(reason);
  }
}
