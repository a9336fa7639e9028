// The events of a recording, one after another. Nothing in them is trusted.
import { MalformedError, Reader } from "../../wasm/reader.js";
import { EVENT, VALUE } from "../events.js";
import { refuseDamaged, type Recording } from "../file.js";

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

/** After an event's kind come so many numbers, one value or a list of them, and perhaps bytes. */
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
      return reader.big(true);
    case VALUE.float:
    case VALUE.bigint:
      scratchBytes.set(reader.take(8));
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

  constructor(private readonly recording: Recording) {}

  /** The kind of the next event, if there is one. */
  peek(): number | undefined {
    if (this.reader.done) {
      if (this.part + 1 >= this.recording.partCount) return undefined;
      this.reader = new Reader(this.recording.part(++this.part));
    }
    return this.reader.peek();
  }

  next(): RecordedEvent | undefined {
    if (this.peek() === undefined) return undefined;
    try {
      return readEvent(this.reader);
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      refuseDamaged(this.recording.label, `an event cannot be read (${error.message})`);
    }
  }

  get position(): Position {
    return { part: this.part, offset: this.reader.at };
  }

  set position({ part, offset }: Position) {
    const bytes = part === this.part ? this.reader.bytes : part < 0 ? NO_BYTES : this.recording.part(part);
    [this.part, this.reader] = [part, new Reader(bytes, offset)];
  }
}
