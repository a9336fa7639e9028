// Turns values in the image into those of JavaScript.
import * as abi from "../image/abi.js";
import { layoutOf } from "../image/layout.js";
import type { Value } from "../image/row.js";
import { LIGHTER_CALLS } from "../image/stack-markers.js";
import type { MapType, ValueType } from "../image/type-text.js";
import { asMapType, isAdditive, type Numeric } from "../image/values.js";
import { mapOf } from "../report/sum.js";
import type { ImageReader } from "./image-reader.js";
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

function frameNamer(image: ImageReader): (fid: number) => string {
  const table = image.field(abi.FUNCTION_NAMES_FIELD);
  const count = table && image.word(table);
  return (fid) => (fid < count ? image.string(image.word(table + 4 + 4 * fid)) : `#${fid}`);
}

export function readStack(image: ImageReader, innermost: number): string[] {
  const nameOf = frameNamer(image);
  const names: string[] = [];
  for (let frame = innermost; frame !== 0; frame = image.word(frame + abi.FRAME_PARENT))
    names.push(nameOf(image.word(frame + abi.FRAME_FID)));
  return names.reverse();
}

function readScalar(image: ImageReader, name: string, address: number): Value {
  switch (name) {
    case "u64":
      return image.wide(address);
    case "i64":
      return BigInt.asIntN(64, image.wide(address));
    case "f64":
      bits.setBigUint64(0, image.wide(address));
      return bits.getFloat64(0);
    case "f32":
      bits.setUint32(0, image.word(address));
      return bits.getFloat32(0);
    case "bool":
      return image.word(address) !== 0;
    case "str":
      return image.string(image.word(address));
    case "stack":
      return readStack(image, image.word(address));
    default:
      return name.startsWith("i") ? image.word(address) | 0 : image.word(address);
  }
}

/** Builds a value of a type that is no map from its scalars, which `next` gives in order. */
export function assemble(type: ValueType, next: () => Value): Value {
  return itemsOf(type)?.map((item) => assemble(item, next)) ?? next();
}

function mapReader(image: ImageReader, type: MapType): ValueReader {
  const [readKey, readValue] = [valueReader(image, type.key), valueReader(image, type.value)];
  return (map) => {
    const entries: [Value, Value][] = [];
    visitEntries(image, map, (key, value) => entries.push([readKey(key), readValue(value)]));
    return mapOf(entries, type);
  };
}

function profileReader(image: ImageReader, type: MapType): ValueReader {
  const readWeight = valueReader(image, type.value);
  return (map) => {
    const folded = foldLightStacks({
      forEach: (visit) =>
        visitEntries(image, map, (key, value) => visit(image.word(key), readWeight(value) as Numeric)),
      parentOf: (frame) => image.word(frame + abi.FRAME_PARENT),
      fidOf: (frame) => image.word(frame + abi.FRAME_FID),
      depthOf: (frame) => frame && image.word(frame + abi.FRAME_DEPTH),
    });
    const nameOf = frameNamer(image);
    return mapOf(
      folded.map(({ frame, weight, fid }) => [
        readStack(image, frame).concat(fid === undefined ? [] : [LIGHTER_CALLS, nameOf(fid)]),
        weight,
      ]),
      type,
    );
  };
}

export function valueReader(image: ImageReader, type: ValueType): ValueReader {
  const map = asMapType(type);
  if (map) return (map.key.kind === "stack" && isAdditive(map.value) ? profileReader : mapReader)(image, map);
  const scalars = scalarsOf(type);
  const { offsets } = layoutOf(scalars);
  return (address) => {
    let at = 0;
    return assemble(type, () => readScalar(image, scalars[at], address + offsets[at++]));
  };
}
