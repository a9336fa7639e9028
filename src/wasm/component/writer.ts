// From definitions to the bytes of a component.
import { encode, Writer } from "../writer.js";
import { COMPONENT_HEADER, CORE_SORTS, SECTION_ID } from "./definitions.js";
import type { CanonOption, Component, Definition, ExternName, Part, Sort } from "./definitions.js";
import { NAME_SECTION, renumberLabels, writeSort } from "./names.js";
import { ALIAS_TARGET, TYPE_FORM } from "./type-reader.js";

const SECTION_OF = {
  custom: SECTION_ID.custom,
  module: SECTION_ID.module,
  component: SECTION_ID.component,
  instantiate: SECTION_ID.instance,
  bundle: SECTION_ID.instance,
  alias: SECTION_ID.alias,
  outer: SECTION_ID.alias,
  type: SECTION_ID.type,
  instanceType: SECTION_ID.type,
  lift: SECTION_ID.canon,
  lower: SECTION_ID.canon,
  builtin: SECTION_ID.canon,
  import: SECTION_ID.import,
  export: SECTION_ID.export,
};

/** These hold one definition, and the others a vector. */
const SINGLE: readonly number[] = [SECTION_ID.custom, SECTION_ID.module, SECTION_ID.component];

function sectionOf(definition: Definition): number {
  if (definition.kind === "verbatim") return definition.section;
  const section = SECTION_OF[definition.kind];
  return section === SECTION_ID.instance && definition.sort === "core instance"
    ? SECTION_ID.coreInstance
    : section;
}

const writeName = (out: Writer, { text, bytes }: ExternName): Writer =>
  bytes ? out.bytes(bytes) : out.byte(0).name(text);

class ComponentWriter {
  private readonly indices = new Map<Definition, number>();

  private index(definition: Definition): number {
    const index = this.indices.get(definition);
    if (index === undefined) throw new Error(`a component's ${definition.sort} is used before it is defined`);
    return index;
  }

  private item(out: Writer, item: Definition, isCore: boolean): Writer {
    if (isCore) out.byte(CORE_SORTS[item.sort as keyof typeof CORE_SORTS]);
    else writeSort(out, item.sort!);
    return out.unsigned(this.index(item));
  }

  private parts(out: Writer, parts: readonly Part[]): Writer {
    for (const part of parts) {
      if (part instanceof Uint8Array) out.bytes(part);
      else if (part.isSigned) out.signed(this.index(part.index));
      else out.unsigned(this.index(part.index));
    }
    return out;
  }

  private options(out: Writer, options: readonly CanonOption[]): Writer {
    return out.vector(options, ({ code, item }) =>
      item ? out.byte(code).unsigned(this.index(item)) : out.byte(code),
    );
  }

  private entry(out: Writer, entry: Definition, { definitions }: Component): Writer {
    const isCore = entry.sort === "core instance";
    const of = "of" in entry ? this.index(entry.of) : 0;
    switch (entry.kind) {
      case "custom": {
        const { name, payload } = entry;
        return out.name(name).bytes(name === NAME_SECTION ? renumberLabels(payload, definitions) : payload);
      }
      case "module":
      case "verbatim":
        return out.bytes(entry.bytes);
      case "component":
        return out.bytes(this.component(entry));
      case "instantiate":
        out.byte(0).unsigned(of);
        return out.vector([...entry.args], ([name, item]) => this.item(out.name(name), item, isCore));
      case "bundle":
        return out
          .byte(1)
          .vector(entry.members, ({ name, item }) =>
            this.item(isCore ? out.name(name.text) : writeName(out, name), item, isCore),
          );
      case "alias": {
        const target = entry.of.sort === "instance" ? ALIAS_TARGET.export : ALIAS_TARGET.coreExport;
        return writeSort(out, entry.sort!).byte(target).unsigned(of).name(entry.name);
      }
      case "outer":
        return writeSort(out, entry.sort!).byte(ALIAS_TARGET.outer).unsigned(entry.depth).unsigned(of);
      case "type":
        return this.parts(out, entry.parts);
      case "instanceType":
        out.byte(TYPE_FORM.instance).unsigned(entry.declarations.count);
        return this.parts(out, entry.declarations.parts);
      case "lift":
        return this.options(out.bytes([0, 0]).unsigned(of), entry.options).unsigned(this.index(entry.type));
      case "lower":
        return this.options(out.bytes([1, 0]).unsigned(of), entry.options);
      case "builtin":
        this.parts(out, entry.parts);
        return entry.options ? this.options(out, entry.options) : out;
      case "import":
        return this.parts(writeName(out, entry.name), entry.parts);
      case "export":
        this.item(writeName(out, entry.name), entry.of, false);
        return entry.parts ? this.parts(out.byte(1), entry.parts) : out.byte(0);
    }
  }

  component(component: Component): Uint8Array {
    const counts = new Map<Sort, number>();
    const sections: { id: number; entries: Uint8Array[] }[] = [];
    for (const definition of component.definitions) {
      const [id, { sort }] = [sectionOf(definition), definition];
      if (sections.at(-1)?.id !== id || SINGLE.includes(id)) sections.push({ id, entries: [] });
      sections.at(-1)!.entries.push(encode((out) => this.entry(out, definition, component)));
      if (!sort) continue;
      this.indices.set(definition, counts.get(sort) ?? 0);
      counts.set(sort, this.index(definition) + 1);
    }
    const out = new Writer().bytes(COMPONENT_HEADER);
    for (const { id, entries } of sections) {
      const payload = SINGLE.includes(id)
        ? entries[0]
        : encode((all) => all.vector(entries, (each) => all.bytes(each)));
      out.byte(id).sized(payload);
    }
    return out.finish();
  }
}

export const writeComponent = (component: Component): Uint8Array<ArrayBuffer> =>
  new ComponentWriter().component(component).slice();
