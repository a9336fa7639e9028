// The layouts of the maps, sets and queues of Rust's library and of libc++, whose items lie apart in memory.
import { memoised } from "../memoised.js";
import { at, firstPointer, number, pointee, typeArgument, variant, whole, type Field } from "./fields.js";
import { bare, sizeOf, type SourceType } from "./types.js";

/** The parts of an entry, from the start of its node or bucket. Only a map has keys. */
interface EntryFields {
  readonly key?: Field;
  readonly value: Field;
}

/** The fields that are named here are those of the container, unless they say otherwise. */
type Arrangement =
  /** A byte for each bucket starts at `control`. The buckets lie below it, last first. */
  | {
      readonly kind: "swiss-table";
      readonly control: Field;
      readonly mask: Field;
      readonly bucketSize: number;
    }
  /** `length` and `edges` are those of a node. It has an array of keys and one of values. */
  | {
      readonly kind: "b-tree";
      readonly root: Field;
      readonly height: Field;
      readonly length: Field;
      readonly edges: Field;
    }
  /** `left` and `right` are those of a node. */
  | { readonly kind: "binary-tree"; readonly root: Field; readonly left: Field; readonly right: Field }
  /** `next` is that of a node. */
  | { readonly kind: "chain"; readonly first: Field; readonly next: Field }
  | { readonly kind: "ring"; readonly buffer: Field; readonly capacity: Field; readonly start: Field }
  /** `blocks` leads to pointers, each of which leads to `blockLength` items. */
  | { readonly kind: "blocks"; readonly blocks: Field; readonly blockLength: number; readonly start: Field };

export type Container = Arrangement & EntryFields & { readonly count: Field };

type Reader = (container: Field) => Container | undefined;
type Partly<T> = T extends unknown ? { readonly [Key in keyof T]: T[Key] | undefined } : never;

/** Another release of the library may lack a field, and the value then shows as its members. */
const complete = (parts: Partly<Container>): Container | undefined =>
  Object.values(parts).includes(undefined) ? undefined : (parts as Container);

/** A set is a map whose values are empty. */
const entry = (isSet: boolean, key?: Field, value?: Field): Partly<EntryFields> =>
  isSet ? { value: key } : { key, value };

function swissTable(table: Field | undefined, isSet: boolean): Container | undefined {
  const bucket = typeArgument(table, 0);
  return complete({
    kind: "swiss-table",
    count: number(at(table, "table", "items")),
    control: firstPointer(at(table, "table", "ctrl")),
    mask: number(at(table, "table", "bucket_mask")),
    bucketSize: bucket && sizeOf(bucket.type),
    ...entry(isSet, at(bucket, "0"), at(bucket, "1")),
  });
}

function bTree(map: Field | undefined, isSet: boolean): Container | undefined {
  const root = at(variant(at(map, "root"), "Some"), "0");
  const leaf = pointee(firstPointer(at(root, "node")));
  const internal = pointee(firstPointer(at(variant(at(leaf, "parent"), "Some"), "0")));
  const first = (name: string, position: number): Field | undefined => {
    const [items, type] = [at(leaf, name), typeArgument(map, position)?.type];
    return items && type && { offset: items.offset, type };
  };
  return complete({
    kind: "b-tree",
    count: number(at(map, "length")),
    root: firstPointer(at(root, "node")),
    height: number(at(root, "height")),
    length: number(at(leaf, "len")),
    edges: at(internal, "edges"),
    ...entry(isSet, first("keys", 0), first("vals", 1)),
  });
}

function vecDeque(deque: Field): Container | undefined {
  const capacity = at(deque, "buf", "inner", "cap") ?? at(deque, "buf", "cap");
  return complete({
    kind: "ring",
    count: number(at(deque, "len")),
    buffer: firstPointer(at(deque, "buf")),
    capacity: number(at(capacity, "0") ?? capacity),
    start: number(at(deque, "head")),
    value: typeArgument(deque, 0),
  });
}

/** Before LLVM 20, libc++ kept the member `name` in a compressed `pair`. */
const packed = (owner: Field | undefined, name: string, pair: string): Field | undefined =>
  at(owner, pair, "__value_") ?? at(owner, name);

/** Only the type of the allocator tells that of the nodes. */
const nodeOf = (owner: Field | undefined, pair: string): Field | undefined =>
  typeArgument(at(owner, "__node_alloc_") ?? typeArgument(at(owner, pair), 1), 0);

function entryIn(node: Field | undefined, isSet: boolean): Partly<EntryFields> {
  const value = at(node, "__value_");
  const pair = at(value, "__cc_") ?? value;
  return isSet ? { value } : { key: at(pair, "first"), value: at(pair, "second") };
}

function binaryTree(container: Field, isSet: boolean): Container | undefined {
  const tree = at(container, "__tree_");
  const node = nodeOf(tree, "__pair1_");
  return complete({
    kind: "binary-tree",
    count: number(packed(tree, "__size_", "__pair3_")),
    root: number(at(packed(tree, "__end_node_", "__pair1_"), "__left_")),
    left: number(at(node, "__left_")),
    right: number(at(node, "__right_")),
    ...entryIn(node, isSet),
  });
}

function hashTable(container: Field, isSet: boolean): Container | undefined {
  const table = at(container, "__table_");
  const node = nodeOf(table, "__p1_");
  return complete({
    kind: "chain",
    count: number(packed(table, "__size_", "__p2_")),
    first: number(at(packed(table, "__first_node_", "__p1_"), "__next_")),
    next: number(at(node, "__next_")),
    ...entryIn(node, isSet),
  });
}

function list(container: Field): Container | undefined {
  const node = nodeOf(container, "__size_alloc_");
  return complete({
    kind: "chain",
    count: number(packed(container, "__size_", "__size_alloc_")),
    first: number(at(container, "__end_", "__next_")),
    next: number(at(node, "__next_")),
    value: at(node, "__value_"),
  });
}

function deque(container: Field): Container | undefined {
  const value = typeArgument(container, 0);
  const size = value ? sizeOf(value.type) : 0;
  return complete({
    kind: "blocks",
    count: number(packed(container, "__size_", "__size_")),
    blocks: number(at(container, "__map_", "__begin_")),
    blockLength: size === 0 ? undefined : Math.max(16, Math.floor(4096 / size)),
    start: number(at(container, "__start_")),
    value,
  });
}

const READERS: readonly (readonly [name: RegExp, Reader])[] = [
  [/^std::collections::hash::map::HashMap</, (map) => swissTable(at(map, "base", "table"), false)],
  [/^std::collections::hash::set::HashSet</, (set) => swissTable(at(set, "base", "map", "table"), true)],
  [/^hashbrown::map::HashMap</, (map) => swissTable(at(map, "table"), false)],
  [/^hashbrown::set::HashSet</, (set) => swissTable(at(set, "map", "table"), true)],
  [/^alloc::collections::btree::map::BTreeMap</, (map) => bTree(map, false)],
  [/^alloc::collections::btree::set::BTreeSet</, (set) => bTree(at(set, "map"), true)],
  [/^alloc::collections::vec_deque::VecDeque</, vecDeque],
  [/^std::\w+::(multi)?map</, (map) => binaryTree(map, false)],
  [/^std::\w+::(multi)?set</, (set) => binaryTree(set, true)],
  [/^std::\w+::unordered_(multi)?map</, (map) => hashTable(map, false)],
  [/^std::\w+::unordered_(multi)?set</, (set) => hashTable(set, true)],
  [/^std::\w+::list</, list],
  [/^std::\w+::deque</, deque],
];

export const containerOf = memoised((given: SourceType): Container | undefined => {
  const type = bare(given);
  return type.kind === "struct"
    ? READERS.find(([name]) => name.test(type.name ?? ""))?.[1](whole(type))
    : undefined;
}, new WeakMap());
