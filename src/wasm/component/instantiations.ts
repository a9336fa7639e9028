// Where and how often the modules and the nested components of a component are instantiated.
import { componentsIn, original, type Component, type Definition, type Form } from "./definitions.js";

export interface Instantiation {
  readonly instance: Form<"instantiate">;
  readonly within: Component;
}

function handedOn(definition: Definition): Iterable<Definition> {
  if (definition.kind === "instantiate") return definition.args.values();
  if (definition.kind === "bundle") return definition.members.map(({ item }) => item);
  return definition.kind === "export" ? [definition.of] : [];
}

/** A component before those that it instantiates, which are complete ahead of the place that does so. */
const usersFirst = (component: Component): Definition[] => [
  component,
  ...[...component.definitions].reverse().flatMap((each) => {
    if (each.kind === "component") return usersFirst(each);
    return each.kind === "module" ? [each] : [];
  }),
];

export class Instantiations {
  private readonly places = new Map<Definition, Instantiation[]>();
  private readonly escaping = new Set<Definition>();
  private readonly counts = new Map<Definition, number>();
  /** Each before those that instantiate it. */
  readonly components: readonly Component[];

  constructor(root: Component) {
    for (const within of componentsIn(root)) {
      for (const instance of within.definitions) {
        for (const item of handedOn(instance)) this.escaping.add(original(item));
        if (instance.kind !== "instantiate") continue;
        const target = original(instance.of);
        if (!this.places.has(target)) this.places.set(target, []);
        this.places.get(target)!.push({ instance, within });
      }
    }
    const order = usersFirst(root);
    for (const each of order) {
      const users = this.of(each).map(({ within }) => within);
      this.counts.set(
        each,
        users.reduce((sum, user) => sum + this.count(user), Number(each === root)),
      );
      if (users.some((user) => this.escapes(user))) this.escaping.add(each);
    }
    this.components = order.filter((each) => each.kind === "component").reverse();
  }

  of(definition: Definition): readonly Instantiation[] {
    return this.places.get(definition) ?? [];
  }

  /** For each instance of the outermost component. */
  count(definition: Definition): number {
    return this.counts.get(definition) ?? 0;
  }

  /** Whether it, or what instantiates it, is exported or passed as an argument. Its type is then fixed. */
  escapes(definition: Definition): boolean {
    return this.escaping.has(definition);
  }
}
