// The libraries on offer: the user's, and whamm_core, which is built in.
import coreBase64 from "#core";
import { fail } from "../../diagnostics/diagnostic.js";
import { fromValType } from "../events/types.js";
import type { ModuleInput } from "../options.js";
import type { LibraryInterface } from "../script/program.js";
import { CORE } from "../script/tree.js";
import { scanModule, toBinary, type ScannedModule } from "../../wasm/input.js";
import { typeOfFunction, type WasmModule } from "../../wasm/module.js";

export interface Library extends LibraryInterface {
  readonly name: string;
  readonly scanned: ScannedModule;
}

export const exportedMemory = ({ exports }: WasmModule): WasmModule["exports"][number] | undefined =>
  exports.find(({ kind }) => kind === "memory");

function describe(name: string, bytes: Uint8Array): Library {
  const scanned = scanModule(bytes, `the library \`${name}\``);
  const { module } = scanned;
  const functions = module.exports.flatMap(({ name: field, kind, index }) => {
    if (kind !== "function") return [];
    const { params, results } = typeOfFunction(module, index);
    const signature = {
      params: params.map((type) => fromValType(type)),
      results: results.map((type) => fromValType(type)),
    };
    return [[field, signature] as const];
  });
  return { name, scanned, functions: new Map(functions), hasMemory: exportedMemory(module) !== undefined };
}

let core: Library | undefined;
const scanCore = (): Library => (core ??= describe(CORE, Buffer.from(coreBase64, "base64")));

/** Scanned when it is first needed, which a script error should not wait for. */
const BUILT_IN: Library = {
  name: CORE,
  hasMemory: true,
  get scanned() {
    return scanCore().scanned;
  },
  get functions() {
    return scanCore().functions;
  },
};

export async function loadLibraries(
  inputs: Readonly<Record<string, ModuleInput>> = {},
): Promise<Map<string, Library>> {
  const libraries = new Map([[CORE, BUILT_IN]]);
  for (const [name, input] of Object.entries(inputs)) {
    if (name === CORE) fail(`\`${CORE}\` is built in`, "leave it out of the libraries");
    libraries.set(name, describe(name, await toBinary(input, `the library \`${name}\``)));
  }
  return libraries;
}
