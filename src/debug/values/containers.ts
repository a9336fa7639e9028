// Walks the entries of a map, a set or a queue in a stopped program.
import { fail } from "../../diagnostics/diagnostic.js";
import { containerOf, type Container } from "../../symbols/dwarf/containers.js";
import type { Field } from "../../symbols/dwarf/fields.js";
import { bare, sizeOf } from "../../symbols/dwarf/types.js";
import type { Subject } from "./members.js";
import type { Parts } from "./parts.js";
import { bytesAt, datumAt } from "./storage.js";
import { numberOf, partOf, tryBytes, type Datum } from "./value.js";

/** Where an entry's fields count from, and its position in the arrays of a node that has several entries. */
type Place = readonly [base: number, position: number];

/** No tree that fits a memory is higher, so one that seems so has a cycle. */
const HIGHEST_TREE = 128;
/** The control byte of a bucket that is empty or deleted has this bit. */
const VACANT = 0x80;

const damaged = (): never => fail("the container is damaged, or not yet made");

function* placesIn({ machine }: Subject, datum: Datum, container: Container): Generator<Place> {
  const own = ({ type, offset }: Field): number => Number(numberOf(partOf(datum, type, offset)));
  const read = (base: number, { type, offset }: Field): number =>
    Number(numberOf(datumAt(machine, BigInt(base + offset), type)));
  const pointerAt = (address: number, index: number, { type }: Field): number =>
    read(address, { type, offset: index * sizeOf(type) });

  switch (container.kind) {
    case "swiss-table": {
      const control = own(container.control);
      for (const [bucket, byte] of bytesAt(machine, BigInt(control), own(container.mask) + 1).entries())
        if (!(byte & VACANT)) yield [control - (bucket + 1) * container.bucketSize, 0];
      return;
    }
    case "b-tree": {
      const { root, length, edges } = container;
      const walk = function* (node: number, height: number): Generator<Place> {
        if (height > HIGHEST_TREE) damaged();
        for (let at = 0, count = read(node, length); at <= count; at++) {
          if (height > 0) yield* walk(pointerAt(node + edges.offset, at, root), height - 1);
          if (at < count) yield [node, at];
        }
      };
      return yield* walk(own(root), own(container.height));
    }
    case "binary-tree": {
      const walk = function* (node: number, depth: number): Generator<Place> {
        if (node === 0) return;
        if (depth > HIGHEST_TREE) damaged();
        yield* walk(read(node, container.left), depth + 1);
        yield [node, 0];
        yield* walk(read(node, container.right), depth + 1);
      };
      return yield* walk(own(container.root), 0);
    }
    case "chain":
      for (let node = own(container.first); node !== 0; node = read(node, container.next)) yield [node, 0];
      return;
    case "ring": {
      const [buffer, capacity] = [own(container.buffer), own(container.capacity) || 1];
      for (let at = own(container.start); ; at++) yield [buffer, at % capacity];
    }
    case "blocks": {
      const { blocks, blockLength } = container;
      for (let at = own(container.start); ; at++)
        yield [pointerAt(own(blocks), Math.floor(at / blockLength), blocks), at % blockLength];
    }
  }
}

/** Undefined for any other value, and for one that is optimised away. It walks only as far as it is asked. */
export function entriesOf(subject: Subject, datum: Datum): Parts | undefined {
  const container = containerOf(datum.type);
  if (!container || !tryBytes(datum)) return undefined;
  const { count, key, value, kind } = container;
  const length = Number(numberOf(partOf(datum, count.type, count.offset)));
  const [walk, places] = [placesIn(subject, datum, container), [] as Place[]];
  const partAt = (index: number, { type, offset }: Field): Datum => {
    if (length * sizeOf(type) > subject.machine.memory.length) damaged();
    while (places.length <= index) places.push(walk.next().value ?? damaged());
    const [base, position] = places[index];
    return datumAt(subject.machine, BigInt(base + offset + position * sizeOf(type)), type);
  };
  return {
    language: bare(datum.type).language,
    isUnindexed: kind === "swiss-table" || kind === "b-tree",
    isContainer: true,
    length,
    at: (index) => partAt(index, value),
    keyAt: key && ((index) => partAt(index, key)),
  };
}
