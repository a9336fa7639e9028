// Modules with a source map in which each instruction has a line of its own.
import { encodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import { functionsOf, startOf } from "../../src/symbols/positions.js";
import { Writer } from "../../src/wasm/writer.js";
import { assemble } from "../../src/wasm/text.js";

/** The line of an instruction is 100 times its function's position, plus its own, counted from 1. */
export function mapped(text, more = {}) {
  const bytes = assemble({ name: "app.wat", text });
  const segments = functionsOf(bytes).flatMap((code, position) =>
    Array.from({ length: code.length }, (_, index) => [
      startOf(code) + code.pcs[index],
      0,
      100 * position + index,
      0,
    ]),
  );
  const mappings = encodedMappings(
    new TraceMap({ version: 3, sources: ["app.c"], names: [], mappings: [segments] }),
  );
  return { bytes, map: { version: 3, sources: ["app.c"], mappings, ...more } };
}

/** With a custom section that names a file. */
export function linking(bytes, section, url) {
  return new Writer()
    .bytes(bytes)
    .byte(0)
    .sized(new Writer().name(section).name(url).finish())
    .finish()
    .slice();
}
