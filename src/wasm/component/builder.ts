// Adds definitions to a component.
import { encode, type Writer } from "../writer.js";
import type { CanonOption, Component, Definition, Form, Part, Sort } from "./definitions.js";
import { writeSort } from "./names.js";
import { PRIMITIVES, TYPE_FORM } from "./type-reader.js";

/** The name of a primitive, a type of the component, or one among the declarations of a type. */
export type ValueType = string | Definition | number;
type Items = Readonly<Record<string, Definition | undefined>>;

export const bytesOf = (write: (out: Writer) => unknown): Part[] => [encode(write)];

export function valueParts(type: ValueType): Part[] {
  if (typeof type === "object") return [{ index: type, isSigned: true }];
  if (typeof type === "number") return bytesOf((out) => out.signed(type));
  return [Uint8Array.of(Number(Object.entries(PRIMITIVES).find(([, name]) => name === type)![0]))];
}

export const listParts = (item: ValueType): Part[] => [Uint8Array.of(TYPE_FORM.list), ...valueParts(item)];

export function labelledParts(form: number, fields: Readonly<Record<string, ValueType>>): Part[] {
  const entries = Object.entries(fields);
  return [
    Uint8Array.of(form, entries.length),
    ...entries.flatMap(([name, type]) => [...bytesOf((out) => out.name(name)), ...valueParts(type)]),
  ];
}

export function funcParts(params: Readonly<Record<string, ValueType>>, result?: ValueType): Part[] {
  const results = result === undefined ? [Uint8Array.of(1, 0)] : [Uint8Array.of(0), ...valueParts(result)];
  return [...labelledParts(TYPE_FORM.func, params), ...results];
}

export const externParts = (sort: Sort, type: Definition): Part[] => [
  ...bytesOf((out) => writeSort(out, sort)),
  { index: type },
];

const present = (items: Items): [string, Definition][] =>
  Object.entries(items).flatMap(([name, item]) => (item ? [[name, item] as [string, Definition]] : []));

/** The first definition that can run code or needs an instance. All that precedes it only declares. */
export const firstAction = ({ definitions }: Component): Definition | undefined =>
  definitions.find(({ kind }) => ["instantiate", "bundle", "lift", "lower", "export"].includes(kind));

export class Builder {
  /** Adds ahead of `anchor`, or at the end. */
  constructor(
    readonly component: Component,
    private readonly anchor?: Definition,
  ) {}

  add<Added extends Definition>(definition: Added): Added {
    const { definitions } = this.component;
    definitions.splice(this.anchor ? definitions.indexOf(this.anchor) : definitions.length, 0, definition);
    return definition;
  }

  module(bytes: Uint8Array): Definition {
    return this.add({ kind: "module", sort: "core module", bytes });
  }

  instantiate(of: Definition, args: Items = {}): Form<"instantiate"> {
    const sort = of.sort === "component" ? "instance" : "core instance";
    return this.add({ kind: "instantiate", sort, of, args: new Map(present(args)) });
  }

  bundle(sort: "instance" | "core instance", items: Items): Definition {
    return this.add({
      kind: "bundle",
      sort,
      members: present(items).map(([text, item]) => ({ name: { text }, item })),
    });
  }

  alias(of: Definition, name: string, sort: Sort): Form<"alias"> {
    return this.add({ kind: "alias", sort, of, name });
  }

  type(parts: readonly Part[]): Definition {
    return this.add({ kind: "type", sort: "type", parts });
  }

  lift(of: Definition, type: Definition, options: CanonOption[] = []): Definition {
    return this.add({ kind: "lift", sort: "func", of, options, type });
  }

  lower(of: Definition, options: CanonOption[] = []): Definition {
    return this.add({ kind: "lower", sort: "core func", of, options });
  }

  import(text: string, sort: Sort, type: Definition): Form<"import"> {
    return this.add({ kind: "import", sort, name: { text }, parts: externParts(sort, type), type });
  }

  export(text: string, of: Definition): Definition {
    return this.add({ kind: "export", sort: of.sort, name: { text }, of });
  }
}
