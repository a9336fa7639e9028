// Turns values in the probes' state into those of JavaScript.
import * as abi from "../state/abi.js";
import { layoutOf } from "../state/layout.js";
import type { Value } from "../state/row.js";
import { LIGHTER_CALLS } from "../state/stack-markers.js";
import type { MapType, ValueType } from "../state/type-text.js";
import { asMapType, isAdditive, type Numeric } from "../state/values.js";
import { mapOf } from "../report/sum.js";
import type { StateReader } from "./state-reader.js";
import { foldLightStacks } from "./light-stacks.js";
import { visitEntries } from "./map-entries.js";

export type ValueReader = (address: number) => Value;

const bits = new DataView(new ArrayBuffer(8));
const HALF: ValueType = { kind: "scalar", name: "u64" };

function itemsOf(type: ValueType): readonly ValueType[] | undefined {
  if (type.kind === "v128") return [HALF, HALF];
  return type.kind === "tuple" ? type.items : undefined;
}

export function scalarsOf(type: ValueType): string[] {
  if (type.kind === "min" || type.kind === "max") return [type.of.name];
  return itemsOf(type)?.flatMap(scalarsOf) ?? [type.kind === "scalar" ? type.name : type.kind];
}

function frameNamer(state: StateReader): (fid: number) => string {
  const table = state.field(abi.FUNCTION_NAMES_FIELD);
  const count = table && state.word(table);
  return (fid) => (fid < count ? state.string(state.word(table + 4 + 4 * fid)) : `#${fid}`);
}

export function readStack(state: StateReader, innermost: number): string[] {
  const nameOf = frameNamer(state);
  const names: string[] = [];
  for (let frame = innermost; frame !== 0; frame = state.word(frame + abi.FRAME_PARENT))
    names.push(nameOf(state.word(frame + abi.FRAME_FID)));
  return names.reverse();
}

function readScalar(state: StateReader, name: string, address: number): Value {
  switch (name) {
    case "u64":
      return state.wide(address);
    case "i64":
      return BigInt.asIntN(64, state.wide(address));
    case "f64":
      bits.setBigUint64(0, state.wide(address));
      return bits.getFloat64(0);
    case "f32":
      bits.setUint32(0, state.word(address));
      return bits.getFloat32(0);
    case "bool":
      return state.word(address) !== 0;
    case "str":
      return state.string(state.word(address));
    case "stack":
      return readStack(state, state.word(address));
    default:
      return name.startsWith("i") ? state.word(address) | 0 : state.word(address);
  }
}

/** Builds a value of a type that is no map from its scalars, which `next` gives in order. */
export function assemble(type: ValueType, next: () => Value): Value {
  return itemsOf(type)?.map((item) => assemble(item, next)) ?? next();
}

function mapReader(state: StateReader, type: MapType): ValueReader {
  const [readKey, readValue] = [valueReader(state, type.key), valueReader(state, type.value)];
  return (map) => {
    const entries: [Value, Value][] = [];
    visitEntries(state, map, (key, value) => entries.push([readKey(key), readValue(value)]));
    return mapOf(entries, type);
  };
}

function profileReader(state: StateReader, type: MapType): ValueReader {
  const readWeight = valueReader(state, type.value);
  return (map) => {
    const folded = foldLightStacks({
      forEach: (visit) =>
        visitEntries(state, map, (key, value) => visit(state.word(key), readWeight(value) as Numeric)),
      parentOf: (frame) => state.word(frame + abi.FRAME_PARENT),
      fidOf: (frame) => state.word(frame + abi.FRAME_FID),
      depthOf: (frame) => frame && state.word(frame + abi.FRAME_DEPTH),
    });
    const nameOf = frameNamer(state);
    return mapOf(
      folded.map(({ frame, weight, fid }) => [
        readStack(state, frame).concat(fid === undefined ? [] : [LIGHTER_CALLS, nameOf(fid)]),
        weight,
      ]),
      type,
    );
  };
}

export function valueReader(state: StateReader, type: ValueType): ValueReader {
  const map = asMapType(type);
  if (map) return (map.key.kind === "stack" && isAdditive(map.value) ? profileReader : mapReader)(state, map);
  const scalars = scalarsOf(type);
  const { offsets } = layoutOf(scalars);
  return (address) => {
    let at = 0;
    return assemble(type, () => readScalar(state, scalars[at], address + offsets[at++]));
  };
}
