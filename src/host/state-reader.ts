// The memory of whamm_core, as far as the exports of an instrumented module show it.
import { fail } from "../diagnostics/diagnostic.js";
import { HEADER_ADDRESS, STATE_IMAGE_VERSION, STRING_BYTES, VERSION_FIELD } from "../state/abi.js";
import { HOST_EXPORT } from "../state/exports.js";
import { entryOf } from "../state/grouping.js";
import { decodeText } from "./text.js";

/** A `WebAssembly.Instance`, or anything else that has its exports. */
export interface Instrumented {
  readonly exports: object;
}

type Export = (argument?: number) => number;

export function findExport(instance: Instrumented, name: string): Export | undefined {
  if (typeof instance?.exports !== "object" || instance.exports === null)
    fail(
      "expected a WebAssembly instance",
      "pass the `instance` that `WebAssembly.instantiate` gives, or `{ exports }`",
    );
  const found = (instance.exports as Record<string, unknown>)[name];
  return typeof found === "function" ? (found as Export) : undefined;
}

export function requireExport(instance: Instrumented, name: string): Export {
  return (
    findExport(instance, name) ??
    fail(
      `this module is not instrumented: it has no export \`${name}\``,
      "instantiate the output of `whamm instr`",
    )
  );
}

const HELD = -8;

export class StateReader {
  readonly version: number;
  private readonly load: Export;
  private readonly held = new Uint32Array(2);
  private readonly strings = new Map([[0, ""]]);

  constructor(instance: Instrumented) {
    this.load = requireExport(instance, HOST_EXPORT.load);
    const version = (this.version = this.field(VERSION_FIELD));
    if (version < 1 || version > STATE_IMAGE_VERSION)
      fail(
        `this module was instrumented by ${version > STATE_IMAGE_VERSION ? "a newer" : "another"} version of whamm-ts (format ${version}, not ${STATE_IMAGE_VERSION})`,
        "use one version to instrument it and to read it",
      );
  }

  word(address: number): number {
    return address < 0 ? this.held[(address - HELD) / 4] : this.load(address) >>> 0;
  }

  /** An address at which these words, which are not part of the probes' state, can be read until the next call. */
  hold(low: number, high: number): number {
    this.held[0] = low;
    this.held[1] = high;
    return HELD;
  }

  wide(address: number): bigint {
    const [low, high] = [this.word(address), this.word(address + 4)];
    return high === 0 ? BigInt(low) : (BigInt(high) << 32n) | BigInt(low);
  }

  /** A field of 8 or 16 bits. Only whole words can be loaded. */
  narrow(address: number, bits: 8 | 16): number {
    return (this.word(address - (address % 4)) >>> (8 * (address % 4))) & (2 ** bits - 1);
  }

  field(offset: number): number {
    return this.word(HEADER_ADDRESS + offset);
  }

  bytes(address: number, length: number): Uint8Array {
    const view = new DataView(new ArrayBuffer(length + 3));
    for (let at = 0; at < length; at += 4) view.setInt32(at, this.load(address + at), true);
    return new Uint8Array(view.buffer, 0, length);
  }

  stringBytes(address: number): Uint8Array {
    return this.bytes(address + STRING_BYTES, this.word(address));
  }

  string(address: number): string {
    return entryOf(this.strings, address, () => decodeText(this.stringBytes(address)));
  }
}
