// Bookkeeping behind some bound variables, written as probes. A script gets it only if it uses them.
import type { Support } from "../../events/binding.js";

const CALLS = "call|call_indirect|call_ref";
const TAIL_CALLS = "return_call|return_call_indirect|return_call_ref";

/** A caller leaves a note and the callee takes it, so a call from the host finds none. */
function handOver(name: string, type: string): string {
  const clear = `{ var none: ${type}; ${name} = none; }`;
  return `
    var ${name}: ${type};
    wasm:func:entry ${clear}
    wasm:opcode:call:after / target_fn_type == "import" / ${clear}
    wasm:opcode:call_indirect|call_ref:after ${clear}`;
}

export const SUPPORT_VARIABLES = "frame var $stack: stack; frame var $outer: stack; frame var $caller: u64;";

export const SUPPORT: Readonly<Record<Support, string>> = {
  tables: `
    wasm:opcode:table.set:after { whamm_core.shadow_fill(imm0, arg1 as u64, resolved_fid, 1); }
    wasm:opcode:table.fill:after { whamm_core.shadow_fill(imm0, arg2 as u64, -1, arg0 as u64); }
    wasm:opcode:table.init:after { whamm_core.shadow_fill(imm1, arg2 as u64, -1, arg0 as u64); }
    wasm:opcode:table.copy:after { whamm_core.shadow_copy(imm0, arg2 as u64, imm1, arg1 as u64, arg0 as u64); }`,
  caller: `
    wasm:func:entry { $caller = $call_site; }
    ${handOver("$call_site", "u64")}
    wasm:opcode:${CALLS}|${TAIL_CALLS}:before { $call_site = ((fid as u64) + 1) << 32 | (pc as u64); }
    wasm:opcode:call|return_call:before / target_fn_type == "import" / { $call_site = 0; }`,
  stack: `
    wasm:func:entry { $outer = $calling; $stack = $stack_child($calling, fid); }
    ${handOver("$calling", "stack")}
    wasm:opcode:${CALLS}:before { $calling = $stack; }
    wasm:opcode:${TAIL_CALLS}:before { $calling = $outer; }`,
};
