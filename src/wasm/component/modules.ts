// The core modules of a component, with the names that reports give them.
import { refuseInvalid } from "../input.js";
import { readModule, type WasmModule } from "../module.js";
import { MalformedError } from "../reader.js";
import { ofKind, type Component, type CoreModule } from "./definitions.js";
import { sha256 } from "../digest.js";

export interface InnerModule {
  readonly name: string;
  readonly definition: CoreModule;
  readonly module: WasmModule;
  /** Whether it is one of the adapters and shims that tools put around a program. */
  readonly isGenerated: boolean;
  readonly isInstrumented: boolean;
}

/** The modules that we add are named so. */
export const GLUE_PREFIX = "whamm:";
const HASH_DIGITS = 8;

/** An instrumented module keeps its name in this custom section, since the name may come from the original's bytes. */
export const MODULE_NAME_SECTION = "whamm:module";

export function nameInReports({ custom }: WasmModule): string | undefined {
  const section = custom.find(({ name }) => name === MODULE_NAME_SECTION);
  return section && new TextDecoder().decode(section.payload);
}

/** Names may have been stripped, so this also goes by what wit-component's modules import and export. */
export function isGenerated({ names, bodies, imports, exports }: WasmModule, label = ""): boolean {
  return (
    bodies.length === 0 ||
    [names.module, label].some((name) => name.startsWith("wit-component") || name.startsWith(GLUE_PREFIX)) ||
    imports.some(({ module }) => module === "__main_module__") ||
    [...imports, ...exports].some(({ name }) => /^(\$imports|cabi_import_realloc|.+:memory_base)$/.test(name))
  );
}

type Placed = readonly [definition: CoreModule, within: Component];

const definedIn = (component: Component): Placed[] =>
  component.definitions.flatMap((each) =>
    each.kind === "component" ? definedIn(each) : each.kind === "module" ? [[each, component] as const] : [],
  );

/** In a composition: its own name, else what it offers, as `math` for `demo:math/math@1.0.0`. */
function partName(component: Component): string | undefined {
  const exported = ofKind(component, "export").find(({ sort }) => sort === "instance")?.name.text;
  return component.label || exported?.replace(/^.*\/|@.*$/g, "");
}

function decode({ bytes }: CoreModule, label: string): WasmModule {
  try {
    return readModule(bytes);
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    refuseInvalid(label, error.message);
  }
}

/** In the order of the file. Modules share a name only if they have the same bytes. */
export function modulesOf(root: Component, label: string): InnerModule[] {
  const versions = new Map<string, Set<string>>();
  const modules = definedIn(root).map(([definition, within], position) => {
    const module = decode(definition, `core module ${position} of ${label}`);
    const hash = sha256(module.bytes).toString("hex").slice(0, HASH_DIGITS);
    const given = nameInReports(module);
    // A library's label is the name of its file, but wit-component calls every program `main`.
    const own = [definition.label, module.names.module].filter(Boolean);
    const part = within === root ? undefined : partName(within);
    const name = given ?? (own.find((each) => each !== "main") || part || own[0] || hash);
    versions.set(name, (versions.get(name) ?? new Set<string>()).add(hash));
    const facts = { isGenerated: isGenerated(module, definition.label), isInstrumented: given !== undefined };
    return { name, hash, definition, module, ...facts };
  });
  return modules.map(({ name, hash, ...rest }) => ({
    name: versions.get(name)!.size > 1 && !rest.isInstrumented ? `${name}#${hash}` : name,
    ...rest,
  }));
}
