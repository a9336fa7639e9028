// What the small core modules that we add to a component share: one memory, and the way they are written.
import { GLUE_PREFIX } from "../../wasm/component/modules.js";
import { assemble } from "../../wasm/text.js";

/** Where lowered functions leave their results, and lifted ones find theirs. */
export const [RECEIVED, RETURNED] = [0, 16];
/** Room for the constant texts of the host and of the collector. */
export const [HOST_TEXTS, COLLECTOR_TEXTS] = [64, 512];
/** A line of a service's log, while it is put together. */
export const LINE = 1024;
/** The most that WASI takes in one write. */
export const MAX_WRITE = 4096;
/** From here to the global `$end` lies what was printed and is not yet written. A report is built after it. */
export const TEXT = LINE + MAX_WRITE;

export const glueModule = (name: string, fields: string): Uint8Array =>
  assemble({ name: `${GLUE_PREFIX}${name}`, text: `(module $${GLUE_PREFIX}${name} ${fields})` });

export const when = (condition: unknown, text: string): string => (condition ? text : "");

export const BUFFER_IMPORTS = `
  (import "buffer" "memory" (memory 1))
  (import "buffer" "end" (global $end (mut i32)))
  (import "buffer" "reserve" (func $reserve (param i32) (result i32)))`;

/** ASCII constants, as a data segment and as the operands `address, length` of each. */
export function constants<Name extends string>(
  start: number,
  texts: Record<Name, string>,
): Record<Name | "segment", string> {
  const all = Object.values<string>(texts).join("");
  const operands = Object.entries<string>(texts).map(([name, text]) => [
    name,
    `(i32.const ${start + all.indexOf(text)}) (i32.const ${text.length})`,
  ]);
  return { ...Object.fromEntries(operands), segment: `(data (i32.const ${start}) ${JSON.stringify(all)})` };
}

/** Apart from the host, since functions are lowered with a memory before the host can import them. */
export const bufferModule = (): Uint8Array =>
  glueModule(
    "buffer",
    `(memory (export "memory") 1)
    (global $end (export "end") (mut i32) (i32.const ${TEXT}))
    (func $reserve (export "reserve") (param $size i32) (result i32) (local $missing i32)
      (global.get $end)
      (global.set $end (i32.add (global.get $end) (local.get $size)))
      (local.set $missing (i32.sub (i32.shr_u (global.get $end) (i32.const 16)) (memory.size)))
      (if (i32.ge_s (local.get $missing) (i32.const 0))
        (then
          (if (i32.lt_s (memory.grow (i32.add (local.get $missing) (i32.const 1))) (i32.const 0))
            (then unreachable)))))
    ;; So what another component returns is appended to the text.
    (func (export "realloc") (param i32 i32 i32) (param $size i32) (result i32)
      (call $reserve (local.get $size)))`,
  );
