// The events of a recording, one after another. Nothing in them is trusted.
import { MalformedError, Reader } from "../../wasm/reader.js";
import { copyRange } from "../../wasm/writer.js";
import { BLOCK, EVENT, FARTHEST_REPEAT, VALUE } from "../events.js";
import { refuseDamaged, type Recording } from "../file.js";
import type { CallBursts } from "./call-bursts.js";
import { Parts } from "./parts.js";

export interface Reference {
  readonly kind: typeof VALUE.own | typeof VALUE.opaque | typeof VALUE.hostFunction;
  readonly id: number;
  /** Of a function of the host. */
  readonly type?: number;
}

export type RecordedValue = number | bigint | null | Reference;

export interface RecordedEvent {
  readonly kind: number;
  /** The function, stream, memory, table, global or tag that it is about. */
  readonly subject: number;
  /** An address, a slot or a count. */
  readonly number: number;
  readonly values: readonly RecordedValue[];
  readonly hasReferences: boolean;
  readonly bytes: Uint8Array;
}

export interface Position {
  readonly part: number;
  readonly offset: number;
}

/** What follows each kind of event: a count of numbers, one value or a list of them, and perhaps bytes. */
const LAYOUTS: Readonly<Record<number, readonly [numbers: number, values: 0 | 1 | "list", hasBytes?: true]>> =
  {
    [EVENT.link]: [0, "list"],
    [EVENT.enter]: [1, "list"],
    [EVENT.returned]: [0, "list"],
    [EVENT.failed]: [0, "list"],
    [EVENT.call]: [1, "list"],
    [EVENT.output]: [1, 0, true],
    [EVENT.return]: [0, "list"],
    [EVENT.throw]: [0, 1, true],
    [EVENT.throwTagged]: [1, "list"],
    [EVENT.exit]: [0, "list"],
    [EVENT.write]: [2, 0, true],
    [EVENT.growMemory]: [2, 0],
    [EVENT.setGlobal]: [1, 1],
    [EVENT.setTable]: [2, 1],
    [EVENT.growTable]: [2, 1],
    [EVENT.take]: [2, 0],
    [EVENT.end]: [0, 0, true],
    [EVENT.repeat]: [4, 0],
  };

/** Engines allow this many imports, and far fewer parameters. */
const MOST_VALUES = 2_000_000;
const NO_VALUES: RecordedValue[] = [];
const NO_BYTES = new Uint8Array();
const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);

function readValue(reader: Reader): RecordedValue {
  const kind = reader.byte();
  switch (kind) {
    case VALUE.integer:
      return reader.signed();
    case VALUE.smallBigint:
      return BigInt(reader.signed());
    case VALUE.float:
    case VALUE.bigint:
      for (let at = 0; at < 8; at++) scratchBytes[at] = reader.byte();
      return kind === VALUE.float ? scratch.getFloat64(0, true) : scratch.getBigInt64(0, true);
    case VALUE.null:
      return null;
    case VALUE.own:
    case VALUE.opaque:
      return { kind, id: reader.unsigned() };
    case VALUE.hostFunction:
      return { kind, id: reader.unsigned(), type: reader.signed() };
    default:
      return reader.malformed(`a value of the unknown kind ${kind}`);
  }
}

function readEvent(reader: Reader): RecordedEvent {
  const kind = reader.byte();
  const layout = LAYOUTS[kind] ?? reader.malformed(`an event of the unknown kind ${kind}`);
  const subject = layout[0] > 0 ? reader.unsigned() : 0;
  const number = layout[0] > 1 ? reader.unsigned() : 0;
  for (let more = layout[0]; more > 2; more--) reader.skipNumber();
  const count = layout[1] === "list" ? reader.unsigned() : layout[1];
  if (count > MOST_VALUES) reader.malformed("too many values");
  // An array that grows would take room for many more.
  const values: RecordedValue[] = count === 0 ? NO_VALUES : new Array(count);
  let hasReferences = false;
  for (let at = 0; at < count; at++) {
    const value = (values[at] = readValue(reader));
    hasReferences ||= typeof value === "object";
  }
  return { kind, subject, number, values, hasReferences, bytes: layout[2] ? reader.sized() : NO_BYTES };
}

export class EventReader {
  private part = -1;
  private reader = new Reader(NO_BYTES);
  private readonly parts: Parts;

  constructor(private readonly recording: Recording) {
    this.parts = new Parts(recording);
  }

  /** The kind of the next event, if there is one. */
  peek(): number | undefined {
    if (this.reader.done) {
      if (this.part + 1 >= this.recording.partStarts.length) return undefined;
      this.reader = new Reader(this.parts.get(++this.part));
    }
    return this.reader.peek();
  }

  next(): RecordedEvent | undefined {
    if (this.peek() === undefined) return undefined;
    try {
      return readEvent(this.reader);
    } catch (error) {
      this.refuse(error);
    }
  }

  private refuse(error: unknown): never {
    if (!(error instanceof MalformedError)) throw error;
    refuseDamaged(this.recording.label, `an event cannot be read (${error.message})`);
  }

  /** See `CallBursts.take`. */
  takeCall(bursts: CallBursts, result: unknown): number {
    return bursts.take(this.reader, result);
  }

  private repeat(view: Uint8Array, address: number, length: number, eventStart: number): void {
    const { reader, parts } = this;
    const { partStarts } = this.recording;
    const [position, distance] = [partStarts[this.part] + eventStart, reader.unsigned()];
    if (!(length <= Math.min(BLOCK, distance) && distance <= Math.min(position, FARTHEST_REPEAT)))
      reader.malformed("a repeated write reaches too far");
    const index = parts.indexAt(position - distance);
    const source = index === this.part ? reader.bytes : parts.getEarlier(index);
    const start = position - distance - partStarts[index];
    if (start + length > source.length) reader.malformed("a repeated write spans two parts");
    copyRange(source, start, start + length, view, address);
  }

  /** Applies the write events that come next. They are many and short, so no objects are made for them. */
  applyWrites(viewOf: (memory: number) => Uint8Array): void {
    try {
      for (let kind = this.peek(); kind === EVENT.write || kind === EVENT.repeat; kind = this.peek()) {
        const { reader } = this;
        const eventStart = reader.at++;
        const view = viewOf(reader.unsigned());
        const address = reader.unsigned();
        const length = reader.unsigned();
        if (!(address + length <= view.length)) throw new RangeError("a write lies outside the memory");
        if (kind === EVENT.repeat) this.repeat(view, address, length, eventStart);
        else if (reader.at + length > reader.bytes.length) reader.malformed("unexpected end");
        else copyRange(reader.bytes, reader.at, (reader.at += length), view, address);
      }
    } catch (error) {
      this.refuse(error);
    }
  }

  get position(): Position {
    return { part: this.part, offset: this.reader.at };
  }

  set position({ part, offset }: Position) {
    const bytes = part === this.part ? this.reader.bytes : part < 0 ? NO_BYTES : this.parts.get(part);
    [this.part, this.reader] = [part, new Reader(bytes, offset)];
  }
}
