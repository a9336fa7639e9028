// What a component exports, followed through aliases, arguments and nested instances to where it is defined.
import { findExport, readModule, typeOfFunction, type WasmModule } from "../module.js";
import type { FuncType } from "../types.js";
import {
  ofKind,
  original,
  type Component,
  type CoreModule,
  type Definition,
  type Form,
} from "./definitions.js";

/** One instance of a component. */
interface Frame {
  readonly component: Component;
  /** The instance in which the component was defined. */
  readonly outer?: Frame;
  readonly argument: (name: string) => Placed | undefined;
}

interface Placed {
  readonly definition: Definition;
  readonly frame: Frame;
}

export interface ExportedFunction {
  /** Absent for a function that the component exports by itself. */
  readonly interface?: string;
  readonly name: string;
  /** Absent if it comes from an import. */
  readonly lift?: Form<"lift">;
  readonly liftedIn?: Component;
}

/** Real chains have a few links for each level of composition. */
const MAX_STEPS = 1000;

class Tracer {
  private steps = 0;

  membersOf(instance: Placed | undefined): Map<string, Placed> {
    const { definition, frame } = this.resolve(instance) ?? {};
    if (!frame) return new Map();
    if (definition?.kind === "bundle")
      return new Map(definition.members.map(({ name, item }) => [name.text, { definition: item, frame }]));
    if (definition?.kind !== "instantiate") return new Map();
    const found = this.resolve({ definition: definition.of, frame });
    if (found?.definition.kind !== "component") return new Map();
    const inner: Frame = {
      component: found.definition,
      outer: found.frame,
      argument: (name) => definition.args.get(name) && { definition: definition.args.get(name)!, frame },
    };
    const exports = ofKind(inner.component, "export");
    return new Map(exports.map((each) => [each.name.text, { definition: each, frame: inner }]));
  }

  resolve(placed: Placed | undefined): Placed | undefined {
    if (!placed || ++this.steps > MAX_STEPS) return undefined;
    const { definition, frame } = placed;
    switch (definition.kind) {
      case "export":
        return this.resolve({ definition: definition.of, frame });
      case "import":
        return this.resolve(frame.argument(definition.name.text));
      case "alias":
        return this.resolve(this.membersOf({ definition: definition.of, frame }).get(definition.name));
      case "outer": {
        let outer = frame;
        for (let left = definition.depth; left > 0; left--) outer = outer.outer!;
        return this.resolve({ definition: definition.of, frame: outer });
      }
      default:
        return placed;
    }
  }
}

export function exportedFunctions(root: Component): ExportedFunction[] {
  const frame: Frame = { component: root, argument: () => undefined };
  const describe = (name: string, placed: Placed): ExportedFunction => {
    const found = new Tracer().resolve(placed);
    return found?.definition.kind === "lift"
      ? { name, lift: found.definition, liftedIn: found.frame.component }
      : { name };
  };
  return ofKind(root, "export").flatMap((definition) => {
    if (definition.sort === "func") return [describe(definition.name.text, { definition, frame })];
    return [...new Tracer().membersOf({ definition, frame })]
      .filter(([, member]) => member.definition.sort === "func")
      .map(([name, member]) => ({ interface: definition.name.text, ...describe(name, member) }));
  });
}

/** What a runner of WASI 0.2 calls. */
const ENTRIES = {
  command: { interface: /^wasi:cli\/run@0\.2\b/, name: "run" },
  service: { interface: /^wasi:http\/incoming-handler@0\.2\b/, name: "handle" },
};

export function findEntry(
  functions: readonly ExportedFunction[],
  kind: keyof typeof ENTRIES,
): ExportedFunction | undefined {
  return functions.find(
    (each) => each.name === ENTRIES[kind].name && ENTRIES[kind].interface.test(each.interface ?? ""),
  );
}

/** Gives the type of a core function that a module of the component exports. */
export function coreTypeFinder(): (func: Definition) => FuncType | undefined {
  const decoded = new Map<CoreModule, WasmModule>();
  return (func) => {
    for (let next: Definition | undefined = func; next?.kind === "alias";) {
      const instance: Definition = next.of;
      const name: string = next.name;
      const module = instance.kind === "instantiate" ? original(instance.of) : undefined;
      if (module?.kind === "module") {
        if (!decoded.has(module)) decoded.set(module, readModule(module.bytes));
        const fid = findExport(decoded.get(module)!, name, "function");
        return fid === undefined ? undefined : typeOfFunction(decoded.get(module)!, fid);
      }
      next =
        instance.kind === "bundle"
          ? instance.members.find((each) => each.name.text === name)?.item
          : undefined;
    }
    return undefined;
  };
}
