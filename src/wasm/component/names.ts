// A component's name section, which names definitions by their indices.
import { encodeNameMap } from "../names.js";
import { Reader, unlessDamaged } from "../reader.js";
import { encode, type Writer } from "../writer.js";
import { CORE_SORTS, SORTS, type Definition, type Sort } from "./definitions.js";
import { readSort, type Scope } from "./scope.js";

export const NAME_SECTION = "component-name";
const SORT_NAMES = 1;

export function writeSort(out: Writer, sort: Sort): Writer {
  return sort in SORTS
    ? out.byte(SORTS[sort as keyof typeof SORTS])
    : out.byte(0).byte(CORE_SORTS[sort as keyof typeof CORE_SORTS]);
}

interface Subsection {
  readonly id: number;
  readonly bytes: Uint8Array;
  /** Present if it names definitions that we number. */
  readonly sort?: Sort;
  readonly names: readonly (readonly [number, string])[];
}

function readSubsections(payload: Uint8Array): Subsection[] {
  const subsections: Subsection[] = [];
  for (const reader = new Reader(payload); !reader.done;) {
    const [id, part] = [reader.byte(), new Reader(reader.sized())];
    const sort = id === SORT_NAMES ? readSort(part) : undefined;
    const names = sort ? part.vector(() => [part.unsigned(), part.name()] as const) : [];
    subsections.push({ id, bytes: part.bytes, sort: sort === "core type" ? undefined : sort, names });
  }
  return subsections;
}

/** A damaged name section does not make a component invalid: it counts as empty. */
const subsectionsOf = (payload: Uint8Array): Subsection[] =>
  unlessDamaged(() => readSubsections(payload)) ?? [];

export function readLabels(payload: Uint8Array, scope: Scope): void {
  for (const { sort, names } of subsectionsOf(payload)) {
    for (const [index, label] of sort ? names : []) {
      const definition = scope.find(sort!, index);
      if (definition) definition.label = label;
    }
  }
}

/** The section that had this payload, for the definitions as they are now. */
export function renumberLabels(payload: Uint8Array, definitions: readonly Definition[]): Uint8Array {
  const renumbered = (sort: Sort): Uint8Array => {
    const labels = definitions
      .filter((each) => each.sort === sort)
      .flatMap(({ label }, index) => (label === undefined ? [] : [[index, label] as const]));
    return encode((out) => writeSort(out, sort).bytes(encodeNameMap(labels)));
  };
  const subsections = new Map(subsectionsOf(payload).map((each, at) => [each.sort ?? at, each]));
  return encode((out) =>
    subsections.forEach(({ id, bytes, sort }) => out.byte(id).sized(sort ? renumbered(sort) : bytes)),
  );
}
