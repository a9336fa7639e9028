// How our code in a component comes by WASI: from the outermost component's imports, which grow if they must, and
// in a nested one through one added import.
import { Builder, externParts, firstAction } from "../../wasm/component/builder.js";
import { ofKind, type Component, type Definition, type Form } from "../../wasm/component/definitions.js";
import { entryOf } from "../../state/grouping.js";
import { Declarer, FUNCTIONS, TYPES, type FunctionName, type TypeName } from "./wasi-types.js";

export const NESTED_IMPORT = "whamm-wasi";

/** The functions and types at hand in one component. */
export type WasiItems = Readonly<Partial<Record<FunctionName | TypeName, Definition>>>;

/** What an interface must have already. To add these would need types that are defined after it. */
const PREREQUISITES: Readonly<Record<string, readonly string[]>> = {
  "io/streams": ["error", "output-stream", "stream-error"],
  "cli/stdout": ["output-stream"],
  "cli/stderr": ["output-stream"],
};

const versionOf = (name: string): string | undefined => /^wasi:[^@]+@(0\.2\.\d+)$/.exec(name)?.[1];

/** Whether it imports an interface of WASI 0.2 whose name starts so. */
export const importsWasi = (root: Component, start = ""): boolean =>
  ofKind(root, "import").some(({ name }) => name.text.startsWith(`wasi:${start}`) && versionOf(name.text));

const typesFor = (functions: readonly FunctionName[]): TypeName[] => [
  ...(functions.includes("write") ? (["error", "output-stream", "stream-error"] as const) : []),
  ...(functions.includes("wall") ? (["datetime"] as const) : []),
];

class RootImports {
  private readonly imports: Map<string, Form<"import">>;
  private readonly version: string;
  private readonly aliases = new Map<TypeName, Definition>();

  constructor(
    private readonly builder: Builder,
    homes: readonly string[],
  ) {
    this.imports = new Map(ofKind(builder.component, "import").map((each) => [each.name.text, each]));
    const names = [...this.imports.keys()];
    const streams = names.filter((name) => name.startsWith("wasi:io/streams@"));
    const known = [...streams, ...names].flatMap((name) => versionOf(name) ?? []);
    // Hosts take any release of 0.2 for another, so one that the component does not use always serves.
    const unused = Array.from({ length: known.length + 1 }, (_, patch) => `0.2.${patch}`);
    this.version = [...known, ...unused].find((version) =>
      homes.every((home) => this.canServe(home, version)),
    )!;
  }

  private canServe(home: string, version: string): boolean {
    const { component } = this.builder;
    const found = this.imports.get(`wasi:${home}@${version}`);
    if (!found) return true;
    const [action, required = []] = [firstAction(component), PREREQUISITES[home]];
    const isEarly = !action || component.definitions.indexOf(found) < component.definitions.indexOf(action);
    const hasStreams = required.length === 0 || this.imports.has(`wasi:io/streams@${version}`);
    const { type } = found;
    return (
      isEarly &&
      hasStreams &&
      type?.kind === "instanceType" &&
      required.every((name) => type.declarations.exports.has(name))
    );
  }

  /** The import of an interface, with what `declare` adds to it. */
  private instance(home: string, declare: (types: Declarer) => unknown): Definition {
    const name = `wasi:${home}@${this.version}`;
    const found = this.imports.get(name);
    const old = found?.type?.kind === "instanceType" ? found.type.declarations : undefined;
    const borrowed = (type: TypeName): Definition | undefined =>
      TYPES[type].home === home ? undefined : this.type(type);
    const declarations = old instanceof Declarer ? old : new Declarer(borrowed, old);
    declare(declarations);
    if (found && declarations.count === old!.count) return found;
    const builder = found ? new Builder(this.builder.component, found) : this.builder;
    // The old type stays, since others may use it too.
    const type = builder.add({ kind: "instanceType", sort: "type", declarations });
    if (found) return Object.assign(found, { type, parts: externParts("instance", type) });
    this.imports.set(name, builder.import(name, "instance", type));
    return this.imports.get(name)!;
  }

  type(name: TypeName): Definition {
    return entryOf(this.aliases, name, () => {
      const instance = this.instance(TYPES[name].home, (types) => types.named(name));
      return this.builder.alias(instance, name, "type");
    });
  }

  func(key: FunctionName): Definition {
    const { home, name } = FUNCTIONS[key];
    const instance = this.instance(home, (types) => types.func(name, FUNCTIONS[key]));
    return this.builder.alias(instance, name, "func");
  }
}

export function importAtRoot(builder: Builder, functions: readonly FunctionName[]): WasiItems {
  const types = typesFor(functions);
  const homes = [...types.map((name) => TYPES[name].home), ...functions.map((name) => FUNCTIONS[name].home)];
  const imports = new RootImports(builder, homes);
  return Object.fromEntries([
    ...types.map((name) => [name, imports.type(name)]),
    ...functions.map((name) => [name, imports.func(name)]),
  ]);
}

/** The parent passes its own items as one instance. */
export function importFromParent(builder: Builder, functions: readonly FunctionName[]): WasiItems {
  const declarations = new Declarer(() => undefined);
  for (const name of functions) declarations.func(name, FUNCTIONS[name]);
  const type = builder.add({ kind: "instanceType", sort: "type", declarations });
  const instance = builder.import(NESTED_IMPORT, "instance", type);
  return Object.fromEntries([
    ...typesFor(functions).map((name) => [name, builder.alias(instance, name, "type")]),
    ...functions.map((name) => [name, builder.alias(instance, name, "func")]),
  ]);
}
