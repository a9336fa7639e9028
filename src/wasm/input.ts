// From what a user hands over to a scanned module, or to a message that says what the file is instead.
import { fail } from "../diagnostics/diagnostic.js";
import { engineObjection, engineSupports } from "./engine.js";
import { declaredFeatures, type FeatureSet } from "./features.js";
import { readModule, type WasmModule } from "./module.js";
import { MalformedError } from "./reader.js";
import { scanCode, type Code } from "./scan.js";
import { HEADER } from "./sections.js";
import { looksLikeWat } from "./sniffing.js";
import { decodeText, normaliseText } from "./text-encoding.js";
import { withPlainTypography } from "./typography.js";

export interface ScannedModule {
  /** What messages call it. */
  readonly label: string;
  readonly module: WasmModule;
  readonly features: FeatureSet;
  readonly functions: readonly Code[];
  /** False if this engine lacks a feature that the module uses, and so could not validate it. */
  readonly validated: boolean;
}

const REBUILD = "rebuild the module, or check it with `wasm-tools validate`";

/** Other files by their first bytes, read as Latin-1, or by how their text starts. */
const IMPOSTORS: readonly (readonly [RegExp, string, string])[] = [
  [/^\0wrec/, "a recording", "`whamm run` and `whamm debug` take one"],
  [/^$/, "empty", "pass a .wasm or .wat file"],
  [
    /^\0asm..\x01\0/s,
    "a WebAssembly component",
    "extract its core modules with `wasm-tools component unbundle`",
  ],
  [/^\x1f\x8b/, "compressed with gzip", "unpack it with `gunzip` first"],
  [/^\x7fELF/, "a native executable", "compile the program for a wasm32 target"],
  [/^!<arch>/, "a static library", "link it into a module with `wasm-ld`"],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", "fetch the real file with `git lfs pull`"],
  [/^\s*<(!doctype|html)/i, "an HTML page", "the download probably failed: fetch the module again"],
];

export async function toBinary(input: Uint8Array | string, label: string): Promise<Uint8Array> {
  if (typeof input !== "string" && HEADER.every((byte, at) => input[at] === byte)) return input;
  const text = normaliseText(typeof input === "string" ? input : decodeText(input));
  if (looksLikeWat(text)) {
    const { assemble } = await import("./text.js");
    return assemble(withPlainTypography({ name: label, text }));
  }
  const head = typeof input === "string" ? input : String.fromCharCode(...input.subarray(0, 64));
  const [, kind, hint] = IMPOSTORS.find(([pattern]) => pattern.test(head) || pattern.test(text.trim())) ?? [];
  fail(
    kind ? `${label} is ${kind}, not a WebAssembly module` : `${label} is not a WebAssembly module`,
    hint ?? "pass a .wasm binary, or a .wat text that starts with `(module`",
  );
}

export function refuseInvalid(label: string, reason: string): never {
  fail(`${label} is not a valid WebAssembly module: ${reason}`, REBUILD);
}

/** A module that was linked with `--emit-relocs` has the same section, but its memory and a way in. */
function isObjectFile({ custom, imported, exports, start }: WasmModule): boolean {
  const lacksMemory = imported.memory.some(({ name }) => name === "__linear_memory");
  return (
    custom.some(({ name }) => name === "linking") &&
    (lacksMemory || (exports.length === 0 && start === undefined))
  );
}

export function scanModule(bytes: Uint8Array, label: string): ScannedModule {
  const objection = engineObjection(bytes);
  try {
    const module = readModule(bytes);
    if (isObjectFile(module)) {
      fail(
        `${label} is an object file, not a linked module`,
        "link it with `wasm-ld`, and instrument the result",
      );
    }
    const features = declaredFeatures(module);
    const functions = scanCode(module, features);
    if (objection && [...features].every(engineSupports)) refuseInvalid(label, objection);
    return { label, module, features, functions, validated: !objection };
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    if (objection) refuseInvalid(label, objection);
    fail(
      `${label} cannot be read: ${error.message}`,
      "build it without proposals newer than WebAssembly 3.0",
    );
  }
}
