// The values of assertions. Numbers are compared as bits, so that NaNs and zeros keep their signs and payloads.
import { fail } from "../../diagnostics/diagnostic.js";
import { readModule } from "../../wasm/module.js";
import { assemble } from "../../wasm/text.js";
import type { SExpression } from "../../wasm/s-expression.js";
import { littleEndian } from "../../wasm/reader.js";
import { floatText, parseInteger } from "../numbers.js";
import { formText } from "./suite.js";

export type Actual =
  | { readonly kind: "i32" | "i64" | "f32" | "f64" | "v128"; readonly bits: bigint }
  | { readonly kind: "ref"; readonly value: unknown };

/** What `(ref.extern N)` passes. */
export class HostReference {
  constructor(readonly id: string) {}
}

const widthOf = (laneType: string): number => Number(laneType.slice(1));
const QUIET_NAN: Readonly<Record<string, bigint>> = { f32: 0x7fc00000n, f64: 0x7ff8n << 48n };

/** The assembler rounds decimal and hexadecimal floats as the specification asks. */
function floatBits(type: string, text: string): bigint {
  const source = { name: `\`${text}\``, text: `(module (global ${type} (${type}.const ${text})))` };
  return littleEndian(readModule(assemble(source)).globals[0].init!.bytes.subarray(1, -1));
}

function laneMatches(type: string, text: string, bits: bigint): boolean {
  const width = widthOf(type);
  if (type.startsWith("i")) {
    return (
      BigInt.asIntN(width, bits) === (parseInteger(text, width) ?? fail(`\`${text}\` is not an ${type}`))
    );
  }
  if (text === "nan:canonical") return BigInt.asUintN(width - 1, bits) === QUIET_NAN[type];
  if (text === "nan:arithmetic") return (bits & QUIET_NAN[type]) === QUIET_NAN[type];
  return BigInt.asUintN(width, bits) === floatBits(type, text);
}

function referenceMatches(head: string, id: SExpression | undefined, value: unknown): boolean {
  if (head === "ref.null" || value === null) return head === "ref.null" && value === null;
  if (head === "ref.func") return typeof value === "function";
  return id === undefined || (value instanceof HostReference && value.id === id);
}

export function matches(expected: SExpression, actual: Actual): boolean {
  const [head, ...rest] = expected as string[];
  if (head === "either") return rest.some((choice) => matches(choice, actual));
  if (/^ref\./.test(head)) return actual.kind === "ref" && referenceMatches(head, rest[0], actual.value);
  if (!/^([if](32|64)|v128)\.const$/.test(head) || rest.length === 0)
    fail(`${formText(expected)} is not a value`);
  if (actual.kind === "ref" || head !== `${actual.kind}.const`) return false;
  if (actual.kind !== "v128") return laneMatches(actual.kind, rest[0], actual.bits);
  const [shape, ...lanes] = rest;
  const [type, count] = shape.split("x");
  if (lanes.length !== Number(count) || widthOf(type) * lanes.length !== 128) {
    fail(`${formText(expected)} is not a value`);
  }
  return lanes.every((text, lane) => laneMatches(type, text, actual.bits >> BigInt(lane * widthOf(type))));
}

function laneText(type: string, bits: bigint): string {
  const width = widthOf(type);
  if (type !== "f32" && type !== "f64") return String(BigInt.asIntN(width, bits));
  const { buffer } = BigUint64Array.of(bits);
  const [value] = type === "f32" ? new Float32Array(buffer) : new Float64Array(buffer);
  if (!Number.isNaN(value)) return floatText(value, type);
  const payload = BigInt.asUintN(type === "f32" ? 23 : 52, bits);
  return `${BigInt.asIntN(width, bits) < 0n ? "-" : ""}nan:0x${payload.toString(16)}`;
}

/** A vector is shown in the shape of the one expected. */
export function actualText(actual: Actual, expected?: SExpression): string {
  if (actual.kind === "ref") {
    const { value } = actual;
    if (value instanceof HostReference) return `(ref.extern ${value.id})`;
    return value === null ? "(ref.null)" : typeof value === "function" ? "(ref.func)" : "(ref)";
  }
  if (actual.kind !== "v128") return `(${actual.kind}.const ${laneText(actual.kind, actual.bits)})`;
  const shape = expected?.[0] === "v128.const" ? String(expected[1]) : "i32x4";
  const [type, count] = shape.split("x");
  const lanes = Array.from({ length: Number(count) }, (_, lane) =>
    laneText(type, actual.bits >> BigInt(lane * widthOf(type))),
  );
  return `(v128.const ${shape} ${lanes.join(" ")})`;
}
