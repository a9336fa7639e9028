// What `whamm inspect` tells about a component, as plain data.
import { ofKind, type Form, type Sort } from "../wasm/component/definitions.js";
import { exportedFunctions, findEntry } from "../wasm/component/exported.js";
import { Instantiations } from "../wasm/component/instantiations.js";
import { modulesOf } from "../wasm/component/modules.js";
import { readComponent } from "../wasm/component/reader.js";
import { scanModule } from "../wasm/input.js";
import { factsOf, type ModuleFacts } from "./module-facts.js";

export interface WorldItem {
  readonly name: string;
  readonly kind: Sort;
  /** Those of an interface. */
  readonly functions: readonly string[];
}

export interface InnerModuleFacts extends ModuleFacts {
  /** As in reports, and for `--only`. */
  readonly name: string;
  readonly instances: number;
  /** Whether it gets probes only if `--only` names it. */
  readonly generated: boolean;
  /** False if it cannot get probes, since it is exported or passed as an argument. */
  readonly instrumentable: boolean;
}

export interface ComponentFacts {
  readonly component: "command" | "service" | "library";
  readonly bytes: number;
  readonly instrumented: boolean;
  readonly imports: readonly WorldItem[];
  readonly exports: readonly WorldItem[];
  readonly modules: readonly InnerModuleFacts[];
}

function importedFunctions({ type }: Form<"import">): string[] {
  const exports = type?.kind === "instanceType" ? [...type.declarations.exports] : [];
  return exports.filter(([, typeIndex]) => typeIndex === undefined).map(([name]) => name);
}

export function componentFactsOf(bytes: Uint8Array, label: string): ComponentFacts {
  const root = readComponent(bytes, label);
  const [functions, instantiations] = [exportedFunctions(root), new Instantiations(root)];
  const modules = modulesOf(root, label).map(({ name, definition, isGenerated }) => ({
    name,
    instances: instantiations.count(definition),
    generated: isGenerated,
    instrumentable: !instantiations.escapes(definition),
    ...factsOf(scanModule(definition.bytes, `the module ${name} of ${label}`)),
  }));
  return {
    component: (["command", "service"] as const).find((kind) => findEntry(functions, kind)) ?? "library",
    bytes: bytes.length,
    instrumented: modules.some(({ instrumented }) => instrumented),
    imports: ofKind(root, "import").map((each) => ({
      name: each.name.text,
      kind: each.sort!,
      functions: importedFunctions(each),
    })),
    exports: ofKind(root, "export").map(({ name: { text }, sort }) => ({
      name: text,
      kind: sort!,
      functions: functions.filter((each) => each.interface === text).map(({ name }) => name),
    })),
    modules,
  };
}
