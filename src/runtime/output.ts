// The buffer that everything is printed to. Online, when WASI can be called, it goes to standard output. Offline it
// waits for the host to take it.
import { PAD_LEFT_ALIGNED, PAD_WITH_ZEROS, STRING_BYTES } from "../state/abi";
import { WASI_CELLS } from "./addresses";
import { allocate, mem_free } from "./heap";
import { str_intern } from "./strings";
import { fd_write } from "./wasi_snapshot_preview1";
import { utf8At, utf8Width } from "./utf8";

const STDOUT: u32 = 1;
const ERRNO_AGAIN: u32 = 6;
const ERRNO_INTERRUPTED: u32 = 27;
/** How many times a write to a full, non-blocking pipe is tried. That takes many seconds. */
const PATIENCE: u32 = 1 << 24;
const BLOCK_SIZE: u32 = 1 << 16;
const OFFLINE_LIMIT: u32 = 64 << 20;
const TAB: u32 = 9;
const NEWLINE: u32 = 10;
const SPACE: u32 = 32;
const DELETE: u32 = 127;
const MINUS: u32 = 45;
export const DIGIT_ZERO: u32 = 48;
const LETTER_A: u32 = 97;

/** The bytes follow a word for their length, so that the host reads them as a string. */
let bytes: u32 = 0;
let length: u32 = 0;
let capacity: u32 = 0;
let online = false;
let isCut = false;
let isStalled = false;
let inBlocks = false;
let capturing = false;
let inField = false;
let fieldStart: u32 = 0;

// The buffer that is not in use: that of `beginApart`, or until `endApart` the usual one.
let otherBytes: u32 = 0;
let otherLength: u32 = 0;
let otherCapacity: u32 = 0;
let isApart = false;

function grow(needed: u64): void {
  const size = max(needed, max<u64>(2 * u64(capacity), 1024));
  const larger = allocate(size + STRING_BYTES) + STRING_BYTES;
  memory.copy(larger, bytes, length);
  mem_free(bytes - STRING_BYTES);
  bytes = larger;
  capacity = u32(size);
}

/** Appends room for `count` bytes and gives its address, or 0 once the output has been cut. */
export function extend(count: u32): u32 {
  // The limit is for output, and not for text that becomes a string.
  const isOutput = !isApart && !capturing;
  if (isCut && isOutput) return 0;
  const needed = u64(length) + count;
  if (needed > OFFLINE_LIMIT && !online && isOutput) {
    online = true;
    printLiteral("\n[whamm: output was cut here, because 64 MB of it were waiting]\n");
    online = false;
    isCut = true;
    return 0;
  }
  if (needed > capacity) grow(needed);
  length += count;
  return bytes + length - count;
}

/** What cannot be written is dropped: a closed output must not stop the application. */
export function flush(): void {
  if (!online || capturing || isApart) return;
  let failures: u32 = 0;
  for (let done: u32 = 0; done < length;) {
    store<u32>(WASI_CELLS, bytes + done);
    store<u32>(WASI_CELLS, length - done, 4);
    store<u32>(WASI_CELLS, 0, 8);
    const errno = fd_write(STDOUT, WASI_CELLS, 1, WASI_CELLS + 8);
    const written = errno ? 0 : load<u32>(WASI_CELLS, 8);
    if (written) {
      done += written;
      failures = 0;
      isStalled = false;
    } else if (isStalled || ++failures > PATIENCE || (errno != ERRNO_AGAIN && errno != ERRNO_INTERRUPTED)) {
      isStalled = true;
      break;
    }
  }
  empty();
}

function empty(): void {
  length = 0;
  fieldStart = 0;
  isCut = false;
}

function afterText(endsLine: bool): void {
  if (!inField && (length >= BLOCK_SIZE || (endsLine && !inBlocks))) flush();
}

/** For long texts: until it is switched off again, a line's end writes nothing. */
export function bufferInBlocks(on: bool): void {
  inBlocks = on;
  if (!on) flush();
}

function swapBuffers(): void {
  const oldBytes = bytes;
  const oldLength = length;
  const oldCapacity = capacity;
  bytes = otherBytes;
  length = otherLength;
  capacity = otherCapacity;
  otherBytes = oldBytes;
  otherLength = oldLength;
  otherCapacity = oldCapacity;
  isApart = !isApart;
}

/** Until `endApart`, text goes to a buffer of its own, which has no limit. What probes have printed stays as it is. */
export function beginApart(): void {
  if (!isApart) swapBuffers();
  length = 0;
}

/** Gives the text as a string, which lasts until the next `beginApart`. It must not be empty. */
export function endApart(): u32 {
  const text = bytes - STRING_BYTES;
  store<u32>(text, length);
  swapBuffers();
  return text;
}

export function printByte(byte: u32): void {
  const target = extend(1);
  if (target) store<u8>(target, byte);
}

function repeatByte(byte: u32, count: i32): void {
  for (; count > 0; count--) printByte(byte);
}

/** The text must be ASCII. */
export function printLiteral(text: string): void {
  const count = text.length;
  const target = extend(count);
  if (!target) return;
  for (let at = 0; at < count; at++) store<u8>(target + at, load<u8>(changetype<u32>(text) + 2 * at));
}

export function printHex(value: u64, digits: u32): void {
  while (digits--) {
    const digit = u32(value >> (4 * digits)) & 15;
    printByte(digit < 10 ? DIGIT_ZERO + digit : LETTER_A + digit - 10);
  }
}

/** Without leading zeros. */
export function print_hex(value: u64): void {
  printHex(value, 16 - u32(clz(value | 1) >> 2));
}

export function putc(byte: u32): void {
  printByte(byte);
  afterText(u8(byte) == NEWLINE);
}

export function endLine(): void {
  putc(NEWLINE);
}

export function puts(start: u32, count: u32): void {
  const target = extend(count);
  if (!target) return;
  memory.copy(target, start, count);
  let endsLine = false;
  if (online && !inBlocks) while (count && !endsLine) endsLine = load<u8>(target + --count) == NEWLINE;
  afterText(endsLine);
}

export function print_str(text: u32): void {
  puts(text + STRING_BYTES, load<u32>(text));
}

export function field_begin(): void {
  inField = true;
  fieldStart = length;
}

function isHexDigit(byte: u32): bool {
  return byte - DIGIT_ZERO < 10 || byte - LETTER_A < 6;
}

/** Pads what was printed since `field_begin` to a width in characters. */
export function field_end(width: u32, flags: u32): void {
  const end = length;
  let missing = i32(width);
  let endsLine = false;
  for (let at = fieldStart; at < end; at++) {
    const byte = load<u8>(bytes + at);
    if ((byte & 0xc0) != 0x80) missing--;
    if (byte == NEWLINE) endsLine = true;
  }
  if (flags & PAD_LEFT_ALIGNED) repeatByte(SPACE, missing);
  else if (missing > 0 && extend(missing)) {
    // Zeros go between the sign and the digits. As in C, `inf` gets none.
    const digits = fieldStart + u32(load<u8>(bytes + fieldStart) == MINUS);
    const withZeros = (flags & PAD_WITH_ZEROS) != 0 && digits < end && isHexDigit(load<u8>(bytes + digits));
    const gap = withZeros ? digits : fieldStart;
    memory.copy(bytes + gap + missing, bytes + gap, end - gap);
    memory.fill(bytes + gap, u8(withZeros ? DIGIT_ZERO : SPACE), missing);
  }
  inField = false;
  afterText(endsLine);
}

/** Until `capture_end`, what is printed goes into a string. Gives what `capture_end` needs. */
export function capture_begin(): u32 {
  capturing = true;
  return length;
}

export function capture_end(start: u32): u32 {
  const size = length - start;
  length = start;
  capturing = false;
  return str_intern(bytes + start, size);
}

/** Whether the character is a control character, or turns the direction of text. */
function isControl(code: u32): bool {
  const turnsText = (code >= 0x202a && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return code < SPACE || (code >= DELETE && code <= 0x9f) || turnsText;
}

/** As `print_str`, but nothing in the text can steer a terminal. `keepsLines` spares line ends and tabs. */
export function printSafely(text: u32, keepsLines: bool = false): void {
  const start = text + STRING_BYTES;
  const end = start + load<u32>(text);
  for (let at = start; at < end; at++) {
    const code: u32 = utf8At(at, end);
    if (!isControl(code) || (keepsLines && (code == TAB || code == NEWLINE))) {
      printByte(load<u8>(at));
      continue;
    }
    printLiteral("\\u{");
    print_hex(code);
    printLiteral("}");
    at += utf8Width - 1;
  }
  afterText(false);
}

export function str_printable(text: u32): u32 {
  const wasCapturing = capturing;
  const start = capture_begin();
  printSafely(text);
  const printable = capture_end(start);
  capturing = wasCapturing;
  return printable;
}

export function go_online(): void {
  online = true;
  flush();
}

export function go_offline(): void {
  flush();
  online = false;
}

export function is_online(): bool {
  return online;
}

/** A string that lasts until the next thing is printed. */
export function take_output(): u32 {
  if (!bytes) return 0;
  store<u32>(bytes - STRING_BYTES, length);
  empty();
  return bytes - STRING_BYTES;
}
