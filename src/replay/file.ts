// The file of a recording: a signature, then compressed parts. The first holds the module, and the others events.
import { closeSync, fchmodSync, fstatSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { crc32, deflateRawSync, inflateRawSync } from "node:zlib";
import { fail } from "../diagnostics/diagnostic.js";
import { orNothing } from "../diagnostics/or-nothing.js";
import type { DebugFiles } from "../symbols/debug-file.js";
import { Reader, unlessDamaged } from "../wasm/reader.js";
import { encode } from "../wasm/writer.js";
import { isRecording, MAGIC } from "./signature.js";

const RECORDING_VERSION = 1;
const SIGNATURE = Uint8Array.of(...MAGIC, RECORDING_VERSION);
/**
 * The bytes of a part's header: its compressed and its plain length, the checksum of its bytes, and a checksum of these
 * three.
 */
const FRAME_SIZE = 16;
const [LARGEST_HEAD, LARGEST_PART] = [2 ** 30, 2 ** 24];
/** If zlib's output fits in one chunk with room to spare, it does not copy pieces together. */
const LEAST_CHUNK = 64;
const OWNER_ONLY = 0o600;

export interface RecordedModule extends DebugFiles {
  /** What reports call it. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

export function framePart(part: Uint8Array): Uint8Array {
  const stored = deflateRawSync(part, { level: 1 });
  const frame = Buffer.alloc(FRAME_SIZE);
  [stored.length, part.length, crc32(stored)].forEach((word, at) => frame.writeUInt32LE(word, 4 * at));
  frame.writeUInt32LE(crc32(frame.subarray(0, 12)), 12);
  return Buffer.concat([frame, stored]);
}

/** How every recording of this module begins. */
export function recordingHead({
  name,
  bytes,
  sourceMap = "",
  debugFile = new Uint8Array(),
}: RecordedModule): Uint8Array {
  return Buffer.concat([
    SIGNATURE,
    framePart(encode((out) => out.name(name).sized(bytes).name(sourceMap).sized(debugFile))),
  ]);
}

/** Only its owner may read the file. Throws the system's errors. */
export function createRecording(path: string, head: Uint8Array, flag: "w" | "wx" = "w"): void {
  mkdirSync(dirname(path), { recursive: true });
  const descriptor = openSync(path, flag, OWNER_ONLY);
  try {
    if (fstatSync(descriptor).isFile()) fchmodSync(descriptor, OWNER_ONLY);
    writeFileSync(descriptor, head);
  } finally {
    closeSync(descriptor);
  }
}

/** `file` may be a path, since a program may have more instances than it can keep files open. */
export function appendPart(file: string | number, part: Uint8Array): void {
  writeFileSync(file, framePart(part), { flag: "a", mode: OWNER_ONLY });
}

export interface Recording {
  /** What messages call the file. */
  readonly label: string;
  readonly module: RecordedModule;
  /** The offset of each part's events in the whole stream of events. */
  readonly partStarts: readonly number[];
  /** Inflated when asked for. */
  part(index: number): Uint8Array;
}

export function refuseDamaged(label: string, problem: string): never {
  fail(`${label} is a damaged recording: ${problem}`, "record the run again");
}

interface StoredPart {
  readonly stored: Uint8Array;
  readonly length: number;
}

/** A last part that is not whole was being written as the process ended, and is left out. */
function findParts(bytes: Uint8Array, label: string): StoredPart[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const parts: StoredPart[] = [];
  for (let at = SIGNATURE.length; at + FRAME_SIZE <= bytes.length;) {
    const [size, length, checksum, frameChecksum] = [0, 4, 8, 12].map((offset) =>
      view.getUint32(at + offset, true),
    );
    const stored = bytes.subarray(at + FRAME_SIZE, at + FRAME_SIZE + size);
    const isFramed = frameChecksum === crc32(bytes.subarray(at, at + 12));
    if (isFramed && stored.length < size) break;
    if (!isFramed || checksum !== crc32(stored))
      refuseDamaged(label, `the part at byte ${at} fails its checksum`);
    if (length === 0 || length > (parts.length === 0 ? LARGEST_HEAD : LARGEST_PART))
      refuseDamaged(label, `the part at byte ${at} claims ${length} bytes`);
    parts.push({ stored, length });
    at += FRAME_SIZE + size;
  }
  return parts;
}

function inflate({ stored, length }: StoredPart, label: string): Uint8Array {
  const chunkSize = Math.min(length, LARGEST_PART) + LEAST_CHUNK;
  const part = orNothing(() => inflateRawSync(stored, { maxOutputLength: length, chunkSize }));
  return part?.length === length
    ? new Uint8Array(part.buffer, part.byteOffset, length)
    : refuseDamaged(label, "a part does not inflate");
}

function readHead(head: Uint8Array, label: string): RecordedModule {
  const reader = new Reader(head);
  const [name, bytes, sourceMap, debugFile] =
    unlessDamaged(() => [reader.name(), reader.sized(), reader.name(), reader.sized()] as const) ??
    refuseDamaged(label, "its module is not whole");
  return {
    name,
    bytes,
    sourceMap: sourceMap || undefined,
    debugFile: debugFile.length > 0 ? debugFile : undefined,
  };
}

export function readRecording(bytes: Uint8Array, label: string): Recording {
  if (!isRecording(bytes)) fail(`${label} is not a recording`, "`--record` writes one");
  const version = bytes[MAGIC.length] ?? RECORDING_VERSION;
  if (version !== RECORDING_VERSION)
    fail(
      `${label} is a recording of version ${version}, and this whamm-ts reads version ${RECORDING_VERSION}`,
      "use a later whamm-ts",
    );
  const [head, ...parts] = findParts(bytes, label);
  if (!head) refuseDamaged(label, "it ends before its module does");
  let position = 0;
  return {
    label,
    module: readHead(inflate(head, label), label),
    partStarts: parts.map(({ length }) => (position += length) - length),
    part: (index) => inflate(parts[index], label),
  };
}
