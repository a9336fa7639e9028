// An envelope packs a JSON value, its head, and some byte strings, its parts, into one buffer. The cache's entries and
// all messages between a hook and its session have this form.

export interface Envelope<Head> {
  readonly head: Head;
  readonly parts: readonly Uint8Array[];
}

const WORD = 4;
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

/** Writes the head and then the parts, each after its length. */
export function seal(head: unknown, parts: readonly Uint8Array[] = []): Uint8Array<ArrayBuffer> {
  const pieces = [encoder.encode(JSON.stringify(head)), ...parts];
  const bytes = new Uint8Array(pieces.reduce((size, { length }) => size + WORD + length, 0));
  const view = new DataView(bytes.buffer);
  let at = 0;
  for (const piece of pieces) {
    view.setUint32(at, piece.length, true);
    bytes.set(piece, at + WORD);
    at += WORD + piece.length;
  }
  return bytes;
}

/** The parts are views of `bytes`. Throws if those are no envelope. */
export function unseal<Head>(bytes: Uint8Array): Envelope<Head> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < bytes.length;) {
    const end = at + WORD + view.getUint32(at, true);
    if (end > bytes.length) throw new RangeError("the message is cut short");
    pieces.push(bytes.subarray(at + WORD, end));
    at = end;
  }
  return { head: JSON.parse(decoder.decode(pieces[0])), parts: pieces.slice(1) };
}
