// What a component imports under `whamm run`, and what its instrumented modules do.
import { randomBytes } from "node:crypto";
import { createFilesystem, types } from "@bytecodealliance/preview2-shim/filesystem";
import { WASIShim } from "@bytecodealliance/preview2-shim/instantiation";
import { Writer } from "../../wasm/writer.js";
import { exit, type WasiSettings } from "../wasi.js";
import type { ComponentStreams } from "./streams.js";

// The shim lets a folder be changed only through a descriptor that was opened for that. wasi-libc never asks for it,
// since Wasmtime passes the right on, and so `remove_dir_all` would fail.
const { prototype: descriptors } = types.Descriptor;
const { openAt } = descriptors;
descriptors.openAt = function (pathFlags, path, openFlags, flags) {
  return openAt.call(this, pathFlags, path, openFlags, { ...flags, mutateDirectory: true });
};

/** By the names of the interfaces, without versions. Left to itself, the shim would grant all that Node has. */
export function wasiImports(
  { args = [], env = {}, folders = {} }: WasiSettings,
  streams: ComponentStreams,
): Record<string, object> {
  const filesystem = createFilesystem({ preopens: { ...folders }, enableMutateDirectory: true });
  return {
    ...new WASIShim({ filesystem, sandbox: { enableNetwork: false } }).getImportObject(),
    ...streams.imports,
    "wasi:cli/environment": {
      getArguments: () => args,
      getEnvironment: () => Object.entries(env),
      initialCwd: () => undefined,
    },
    "wasi:cli/exit": { exit: ({ tag }: { tag: string }) => exit(Number(tag === "err")), exitWithCode: exit },
  };
}

/** In place of the host inside the component, which cannot call out once the component has trapped. */
export function probesHost(streams: ComponentStreams): WebAssembly.ModuleImports {
  const text = new Writer();
  return {
    put: (byte: number) => void text.byte(byte),
    flush(descriptor: number) {
      const bytes = text.finish();
      text.length = 0;
      streams.write(descriptor, bytes);
    },
    clock: (id: number) => (id === 0 ? BigInt(Date.now()) * 1_000_000n : process.hrtime.bigint()),
    random: () => randomBytes(8).readBigInt64LE(),
    exit,
  };
}
