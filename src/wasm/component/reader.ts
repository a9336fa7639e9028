// From the bytes of a component to its definitions. What we could not write back as it was is refused by name.
import { fail } from "../../diagnostics/diagnostic.js";
import { MalformedError, Reader } from "../reader.js";
import { HEADER } from "../sections.js";
import { readCanon } from "./canon-reader.js";
import { COMPONENT_HEADER, isComponent, SECTION_ID, type Component, type Definition } from "./definitions.js";
import { NAME_SECTION, readLabels } from "./names.js";
import { PartsReader, readCoreSort, readExternName, readFlag, readSort } from "./scope.js";
import { Scope, unknown, UnsupportedError } from "./scope.js";
import { ALIAS_TARGET, requireNesting, skipCoreType, TypeReader } from "./type-reader.js";

export const MAX_DEFINITIONS = 1_000_000;

type ReadEntry = (reader: Reader, scope: Scope) => Definition;

function readArguments(reader: Reader, readItem: () => Definition): Map<string, Definition> {
  const entries = reader.vector(() => [reader.name(), readItem()] as const);
  const args = new Map(entries);
  return args.size === entries.length ? args : reader.malformed("two arguments have one name");
}

const readCoreInstance: ReadEntry = (reader, scope) => {
  const sort = "core instance";
  const item = (): Definition => scope.at(readCoreSort(reader), reader.unsigned());
  if (readFlag(reader))
    return {
      kind: "bundle",
      sort,
      members: reader.vector(() => ({ name: { text: reader.name() }, item: item() })),
    };
  const of = scope.at("core module", reader.unsigned());
  return { kind: "instantiate", sort, of, args: readArguments(reader, item) };
};

const readInstance: ReadEntry = (reader, scope) => {
  const sort = "instance";
  const item = (): Definition => scope.at(readSort(reader), reader.unsigned());
  if (readFlag(reader))
    return {
      kind: "bundle",
      sort,
      members: reader.vector(() => ({ name: readExternName(reader), item: item() })),
    };
  const of = scope.at("component", reader.unsigned());
  return { kind: "instantiate", sort, of, args: readArguments(reader, item) };
};

const readAlias: ReadEntry = (reader, scope) => {
  const start = reader.at;
  const [sort, target, first] = [readSort(reader), reader.byte(), reader.unsigned()];
  if (target > ALIAS_TARGET.outer) unknown("kind of alias", target);
  if (target !== ALIAS_TARGET.outer) {
    const of = scope.at(target === ALIAS_TARGET.export ? "instance" : "core instance", first);
    return { kind: "alias", sort, of, name: reader.name() };
  }
  const index = reader.unsigned();
  return sort === "core type"
    ? { kind: "verbatim", section: SECTION_ID.alias, bytes: reader.bytes.subarray(start, reader.at) }
    : { kind: "outer", sort, depth: first, of: scope.outer(first).at(sort, index) };
};

const readImport: ReadEntry = (reader, scope) => {
  const name = readExternName(reader);
  const parts = new PartsReader(reader, scope);
  return { kind: "import", name, ...new TypeReader(parts).extern(), parts: parts.take() };
};

const readExport: ReadEntry = (reader, scope) => {
  const [name, sort] = [readExternName(reader), readSort(reader)];
  const of = scope.at(sort, reader.unsigned());
  if (!readFlag(reader)) return { kind: "export", sort, name, of };
  const parts = new PartsReader(reader, scope);
  new TypeReader(parts).extern();
  return { kind: "export", sort, name, of, parts: parts.take() };
};

const ENTRIES: Readonly<Record<number, ReadEntry>> = {
  [SECTION_ID.coreInstance]: readCoreInstance,
  [SECTION_ID.coreType]: (reader) => ({
    kind: "verbatim",
    section: SECTION_ID.coreType,
    bytes: reader.capture(() => skipCoreType(reader)),
  }),
  [SECTION_ID.instance]: readInstance,
  [SECTION_ID.alias]: readAlias,
  [SECTION_ID.type]: (reader, scope) => new TypeReader(new PartsReader(reader, scope)).definition(),
  [SECTION_ID.canon]: readCanon,
  [SECTION_ID.import]: readImport,
  [SECTION_ID.export]: readExport,
};

class ComponentReader {
  private count = 0;

  private *section(id: number, reader: Reader, scope: Scope, depth: number): Iterable<Definition> {
    const { bytes } = reader;
    if (id === SECTION_ID.custom)
      yield { kind: "custom", name: reader.name(), payload: bytes.subarray(reader.at) };
    else if (id === SECTION_ID.component) yield this.component(bytes, new Scope(scope), depth + 1);
    else if (id === SECTION_ID.module) {
      if (HEADER.some((byte, at) => bytes[at] !== byte)) reader.malformed("a core module has a wrong header");
      yield { kind: "module", sort: "core module", bytes };
    } else if (id === SECTION_ID.start) throw new UnsupportedError("a start function of its own");
    else if (id === SECTION_ID.value) throw new UnsupportedError("definitions of values");
    else {
      const readEntry = ENTRIES[id] ?? unknown("section", id);
      for (let left = reader.unsigned(); left > 0; left--) yield readEntry(reader, scope);
      if (!reader.done) reader.malformed(`section ${id} goes on after its last entry`);
    }
  }

  component(bytes: Uint8Array, scope: Scope, depth: number): Component {
    requireNesting(depth, "components");
    if (!isComponent(bytes)) throw new MalformedError("a component has a wrong header");
    const version = bytes[4] + 256 * bytes[5];
    if (version !== COMPONENT_HEADER[4])
      throw new UnsupportedError(`version ${version} of the encoding (we read ${COMPONENT_HEADER[4]})`);
    const component: Component = { kind: "component", sort: "component", definitions: [] };
    for (const reader = new Reader(bytes, COMPONENT_HEADER.length); !reader.done;) {
      for (const definition of this.section(reader.byte(), new Reader(reader.sized()), scope, depth)) {
        if (++this.count > MAX_DEFINITIONS)
          throw new UnsupportedError(`more than ${MAX_DEFINITIONS} definitions`);
        scope.add(definition);
        component.definitions.push(definition);
      }
    }
    const names = component.definitions.find((each) => each.kind === "custom" && each.name === NAME_SECTION);
    if (names?.kind === "custom") readLabels(names.payload, scope);
    return component;
  }
}

export function readComponent(bytes: Uint8Array, label: string): Component {
  try {
    return new ComponentReader().component(bytes, new Scope(), 1);
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    if (error instanceof UnsupportedError) {
      fail(
        `${label} is a component with ${error.message}, which whamm cannot read`,
        "instrument the core module before it is made into a component",
      );
    }
    fail(
      `${label} is not a valid component: ${error.message}`,
      "rebuild it, or check it with `wasm-tools validate`",
    );
  }
}
