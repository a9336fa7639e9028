// What a component imports under `whamm run`, and what its instrumented modules do.
import { randomBytes } from "node:crypto";
import { WASIShim } from "@bytecodealliance/preview2-shim/instantiation";
import { Writer } from "../../wasm/writer.js";
import { exit, type WasiSettings } from "../wasi.js";
import { codeOf } from "../wasi/failures.js";
import { wallClock } from "../wasi/times.js";
import type { StandardStreams } from "../wasi/streams.js";
import { fileImports } from "./files.js";
import { WAITING_IMPORTS } from "./io.js";
import { streamImports } from "./streams.js";

/** By the names of the interfaces, without versions. Left to itself, the shim would grant all that Node has. */
export function wasiImports(
  { args = [], env = {}, folders = {} }: WasiSettings,
  streams: StandardStreams,
): Record<string, object> {
  return {
    ...new WASIShim({ sandbox: { enableNetwork: false } }).getImportObject(),
    ...streamImports(streams),
    ...fileImports(folders),
    ...WAITING_IMPORTS,
    "wasi:cli/environment": {
      getArguments: () => args,
      getEnvironment: () => Object.entries(env),
      initialCwd: () => undefined,
    },
    "wasi:cli/exit": { exit: ({ tag }: { tag: string }) => exit(Number(tag === "err")), exitWithCode: exit },
  };
}

/** In place of the host inside the component, which cannot call out once the component has trapped. */
export function probesHost(streams: StandardStreams): WebAssembly.ModuleImports {
  const text = new Writer();
  return {
    put: (byte: number) => void text.byte(byte),
    flush(descriptor: number) {
      const bytes = text.finish();
      text.length = 0;
      try {
        streams.write(descriptor, bytes);
      } catch (thrown) {
        // A probe goes on if its output cannot be written.
        codeOf(thrown);
      }
    },
    clock: (id: number) => (id === 0 ? wallClock() : process.hrtime.bigint()),
    random: () => randomBytes(8).readBigInt64LE(),
    exit,
  };
}
