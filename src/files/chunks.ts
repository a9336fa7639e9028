const CHUNK_LENGTH = 64 * 1024;

/** Joins small pieces of text, so that each write is worth its call to the system. */
export function* inChunks(pieces: Iterable<string>): Iterable<string> {
  // A text that `+` has made would keep all its pieces alive, at several times its size.
  let [waiting, length]: [string[], number] = [[], 0];
  for (const piece of pieces) {
    waiting.push(piece);
    if ((length += piece.length) < CHUNK_LENGTH) continue;
    yield waiting.join("");
    [waiting, length] = [[], 0];
  }
  if (length > 0) yield waiting.join("");
}
