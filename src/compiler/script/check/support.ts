// Bookkeeping behind some bound variables, written as probes. A script gets it only if it uses them.
import type { Support } from "../../events/binding.js";
import type { Event } from "../../events/events.js";
import type { Probe } from "../program.js";
import { nodesOf } from "../visit.js";

export const SUPPORT_VARIABLES = `
  frame var $stack: stack; frame var $outer: stack; frame var $depth: u32; frame var $caller: u64;
  frame var $left: bool; frame var $stores: bool; frame var $inlined: stack;
  frame var $called_fid: i32; frame var $called_reference: funcref;
  frame var $kept_called_fid: bool; frame var $kept_called_reference: bool;`;

/** Their `after` probes fire also where an `alt` has left them out. */
const TABLE_WRITES = "table.set|table.fill|table.init|table.copy";

/** Keeps what a slot holds ahead of its call. Where an `alt` has left the call out, the slot is read afterwards. */
const keepingCallee = (name: string, value: string): string => `
  wasm:opcode:call_indirect:before { $${name} = ${value}; $kept_${name} = true; }
  wasm:opcode:call_indirect:after { if (!$kept_${name}) { $${name} = ${value}; } $kept_${name} = false; }`;

interface Bookkeeping {
  readonly needs?: readonly Support[];
  readonly probes: string;
}

/** Probes at one place run in this order. inject/boundary has the functions whose names start with `$`. */
const SUPPORT: Readonly<Record<Support, Bookkeeping>> = {
  tables: {
    probes: `
      wasm:opcode:${TABLE_WRITES}:before { $stores = true; }
      wasm:opcode:table.set:after / $stores / { whamm_core.shadow_fill(imm0, arg1 as u64, resolved_fid, 1); }
      wasm:opcode:table.fill:after / $stores / { whamm_core.shadow_fill(imm0, arg2 as u64, -1, arg0 as u64); }
      wasm:opcode:table.init:after / $stores / { whamm_core.shadow_fill(imm1, arg2 as u64, -1, arg0 as u64); }
      wasm:opcode:table.copy:after / $stores / {
        whamm_core.shadow_copy(imm0, arg2 as u64, imm1, arg1 as u64, arg0 as u64);
      }
      wasm:opcode:${TABLE_WRITES}:after { $stores = false; }`,
  },
  swappedReferences: {
    probes: "wasm:opcode:table.set:after { whamm_core.shadow_fill(imm0, arg1 as u64, -1, 1); }",
  },
  calleeFid: {
    needs: ["tables"],
    probes: keepingCallee("called_fid", "whamm_core.shadow_get(imm1, arg0 as u64)"),
  },
  calleeReference: { probes: keepingCallee("called_reference", "$table_get(imm1, arg0 as u64)") },
  hostCalls: {
    needs: ["crossings"],
    probes: "wasm:opcode:call_indirect|call_ref:after { $left = $called_host(); }",
  },
  calls: {
    probes: `
      wasm:opcode:call|return_call:before { $pass_call_context(0); }
      wasm:opcode:call_indirect|return_call_indirect:before { $pass_call_context(unsigned(arg0)); }
      wasm:opcode:call_ref|return_call_ref:before { $pass_call_context(is_null(arg0) ? 0 : 1); }
      wasm:opcode:call|call_indirect|call_ref:after { $take_back(); }
      wasm:run:start / $follows_catch / { $take_back(); }`,
  },
  crossings: { needs: ["calls"], probes: "wasm:func:entry { $mark(); }" },
  caller: { needs: ["calls"], probes: "wasm:func:entry { $caller = $calling_site(); }" },
  depth: { needs: ["crossings"], probes: "wasm:func:entry { $depth = $calling_depth() + 1; }" },
  stack: {
    needs: ["crossings"],
    probes: "wasm:func:entry { $outer = $calling_stack(); $stack = $stack_child($outer, fid); }",
  },
  // The depth of a folded stack does not tell whether a call has overflowed the engine's.
  foldedStack: { needs: ["stack", "depth"], probes: "" },
  inlined: {
    needs: ["stack"],
    probes: `
      wasm:func:entry { $inlined = $inlined_callers($stack); }
      wasm:opcode:call|call_indirect|call_ref:before { $note_inlined($stack, $stack_extend($inlined, $inline_chain)); }`,
  },
  lines: {
    needs: ["stack"],
    probes:
      "wasm:opcode:call|call_indirect|call_ref:before / has_lines / { $note_call_site($stack, $line_chain); }",
  },
};

/** What an event needs, whatever its probe says. */
function supportOf({ package: side, name }: Event): Support[] {
  if (name === "fail") return ["crossings"];
  return side === "export" ? ["calls"] : [];
}

/** Whether the probe may change the reference that a `table.set` gets from a `ref.func`. */
function swapsReferences({ event: { name, mode }, body }: Pick<Probe, "event" | "body">): boolean {
  if (name !== "ref.func" && name !== "table.set") return false;
  const assigns = nodesOf(body.statements).some(
    (node) => node.kind === "set" && node.target.kind === "state",
  );
  return assigns || (name === "ref.func" && mode === "alt");
}

/** Adds what the wanted bookkeeping rests on, and gives the probes of it all. */
export function completeSupport(
  wanted: Set<Support>,
  probes: readonly Pick<Probe, "event" | "body">[],
): string {
  // All stacks lie in one tree, which cannot be folded if any probe needs them whole.
  if (wanted.has("stack") || wanted.has("inlined") || wanted.has("lines")) wanted.delete("foldedStack");
  for (const { event } of probes) for (const needed of supportOf(event)) wanted.add(needed);
  if (wanted.has("tables") && probes.some(swapsReferences)) wanted.add("swappedReferences");
  for (const support of wanted) for (const needed of SUPPORT[support].needs ?? []) wanted.add(needed);
  return Object.entries(SUPPORT)
    .flatMap(([support, { probes }]) => (wanted.has(support as Support) ? [probes] : []))
    .join("\n");
}
