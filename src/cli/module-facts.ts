// What `whamm inspect` tells about a module, as plain data.
import { fromValType, typeText } from "../compiler/events/types.js";
import { plural } from "../diagnostics/plural.js";
import { HOST_EXPORT } from "../state/exports.js";
import { groupBy } from "../state/grouping.js";
import { demangle } from "../symbols/demangle.js";
import type { ExternalKind, Limits } from "../wasm/entries.js";
import type { ScannedModule } from "../wasm/input.js";
import { findExport, funcTypeAt, type WasmModule } from "../wasm/module.js";
import type { ValType } from "../wasm/types.js";

interface Item {
  readonly name: string;
  readonly kind: ExternalKind;
  /** In the index space of its kind. For a function, its `fid`. */
  readonly index: number;
  readonly type: string;
}

export interface FunctionFacts {
  readonly fid: number;
  /** What `fname` is: the name section's name, or the empty string. */
  readonly name: string;
  readonly demangled?: string;
  readonly type: string;
  readonly exports: readonly string[];
  /** For an imported function, in place of the two counts. */
  readonly import?: string;
  readonly bytes?: number;
  readonly instructions?: number;
}

export interface ModuleFacts {
  /** Null if this Node lacks a feature that the module uses, and so cannot tell. */
  readonly valid: true | null;
  readonly bytes: number;
  readonly instrumented: boolean;
  readonly features: readonly string[];
  readonly customSections: readonly { readonly name: string; readonly bytes: number }[];
  readonly imports: readonly (Item & { readonly module: string })[];
  readonly exports: readonly Item[];
  readonly start?: number;
  readonly functions: readonly FunctionFacts[];
}

/** As a script would write it. */
const scriptType = (module: WasmModule, type: ValType): string =>
  typeText(fromValType(type, (index) => module.types[index]?.form === "func"));

function signatureText(module: WasmModule, typeIndex: number): string {
  const { params, results } = funcTypeAt(module, typeIndex);
  const list = (types: readonly ValType[]): string =>
    `(${types.map((type) => scriptType(module, type)).join(", ")})`;
  return `${list(params)} -> ${list(results)}`;
}

function limitsText({ initial, wide, shared }: Limits, unit: string): string {
  return `${initial} ${plural(initial, unit)}${wide ? ", 64-bit" : ""}${shared ? ", shared" : ""}`;
}

function itemType(module: WasmModule, kind: ExternalKind, index: number): string {
  switch (kind) {
    case "function":
      return signatureText(module, module.functions[index]);
    case "tag":
      return signatureText(module, module.tags[index]);
    case "memory":
      return limitsText(module.memories[index], "page");
    case "table":
      return limitsText(module.tables[index].limits, scriptType(module, module.tables[index].type));
    case "global":
      return `${module.globals[index].mutable ? "mut " : ""}${scriptType(module, module.globals[index].type)}`;
  }
}

function functionFacts({ module, functions }: ScannedModule): FunctionFacts[] {
  const exported = groupBy(
    module.exports.filter(({ kind }) => kind === "function"),
    ({ index }) => index,
  );
  const imports = module.imported.function;
  return module.functions.map((typeIndex, fid) => {
    const name = module.names.functions.get(fid) ?? "";
    const demangled = demangle(name);
    const code = functions[fid - imports.length];
    return {
      fid,
      name,
      ...(demangled !== name && { demangled }),
      type: signatureText(module, typeIndex),
      exports: exported.get(fid)?.map((each) => each.name) ?? [],
      ...(code
        ? { bytes: code.body.length, instructions: code.length }
        : { import: `${imports[fid].module}.${imports[fid].name}` }),
    };
  });
}

export function factsOf(scanned: ScannedModule): ModuleFacts {
  const { module, features, validated } = scanned;
  const counts = { function: 0, table: 0, memory: 0, global: 0, tag: 0 };
  const item = (name: string, kind: ExternalKind, index: number): Item => ({
    name,
    kind,
    index,
    type: itemType(module, kind, index),
  });
  return {
    valid: validated || null,
    bytes: module.bytes.length,
    instrumented: findExport(module, HOST_EXPORT.snapshot, "function") !== undefined,
    features: [...features].sort(),
    customSections: module.custom.map(({ name, payload }) => ({ name, bytes: payload.length })),
    imports: module.imports.map((each) => ({
      module: each.module,
      ...item(each.name, each.kind, counts[each.kind]++),
    })),
    exports: module.exports.map(({ name, kind, index }) => item(name, kind, index)),
    start: module.start,
    functions: functionFacts(scanned),
  };
}
