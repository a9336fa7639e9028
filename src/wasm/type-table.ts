// The type section of a module that is being edited. A type that it has already is not added again.
import type { DefinedType } from "./entries.js";
import { Relocator } from "./relocate.js";
import type { Sections } from "./sections.js";
import { encode } from "./writer.js";

type Group = readonly DefinedType[];

/** Past any index of a type. */
const WITHIN_GROUP = 2 ** 30;

/** Equal for equal groups, wherever they lie. `start` is the group's first index, and `earlier` finds those below. */
function keyOf(group: Group, start: number, earlier: (index: number) => number): string {
  const type = (index: number): number => (index < start ? earlier(index) : WITHIN_GROUP + index - start);
  return encode((out) => new Relocator({ type }).typeGroup(out, group)).join();
}

export class TypeTable {
  /** By key, the first index of each group. */
  private readonly starts = new Map<string, number>();
  private count = 0;

  constructor(
    private readonly sections: Sections,
    groups: readonly Group[],
  ) {
    for (const group of groups) {
      const key = keyOf(group, this.count, (index) => index);
      if (!this.starts.has(key)) this.starts.set(key, this.count);
      this.count += group.length;
    }
  }

  /** Gives the index of the group's first type. The arguments are those of `keyOf`, in the group's own module. */
  intern(group: Group, start = Infinity, earlier = (index: number): number => index): number {
    const key = keyOf(group, start, earlier);
    if (!this.starts.has(key)) {
      const type = (index: number): number => (index < start ? earlier(index) : this.count + index - start);
      this.sections.append("type", (out) => new Relocator({ type }).typeGroup(out, group));
      this.starts.set(key, this.count);
      this.count += group.length;
    }
    return this.starts.get(key)!;
  }

  /** Takes in all types of another module, and gives the index that each has here. */
  internAll(groups: readonly Group[]): number[] {
    const indices: number[] = [];
    for (const group of groups) {
      const first = this.intern(group, indices.length, (index) => indices[index]);
      group.forEach((_, at) => indices.push(first + at));
    }
    return indices;
  }
}
