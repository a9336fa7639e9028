import { op, type OpcodeFacts } from "./row.js";

const control = (facts: Partial<OpcodeFacts>): OpcodeFacts => ({ category: "control", ...facts });
const legacy = (facts: Partial<OpcodeFacts>): OpcodeFacts => ({
  category: "exn",
  feature: "legacy-exceptions",
  ...facts,
});

// A jump that data decide pays for the share that is mispredicted.
const direct = control({ immediates: ["function"], takes: "params", cost: 15 });
const indirect = control({ immediates: ["type", "table"], takes: "params", operands: ["index"], cost: 60 });
const byReference = control({
  immediates: ["type"],
  takes: "params",
  operands: ["ref"],
  feature: "gc",
  cost: 50,
});
const onReference = control({ flow: "branch", immediates: ["label"], operands: ["ref"], feature: "gc" });
const select = control({ operands: ["any", "any", "i32"], results: ["any"] });

export const CONTROL = [
  op(0x00, "unreachable", { category: "misc", flow: "leave" }),
  op(0x01, "nop", { category: "misc" }),
  op(0x02, "block loop", control({ flow: "open", immediates: ["blocktype"] })),
  op(0x04, "if", control({ flow: "open", immediates: ["blocktype"], operands: ["u32"], cost: 2 })),
  op(0x05, "else", control({ flow: "arm" })),
  op(0x06, "try", legacy({ flow: "open", immediates: ["blocktype"] })),
  op(0x07, "catch", legacy({ flow: "arm", immediates: ["tag"] })),
  op(0x08, "throw", { category: "exn", flow: "leave", immediates: ["tag"], takes: "tag" }),
  op(0x09, "rethrow", legacy({ flow: "leave", immediates: ["label"] })),
  op(0x0a, "throw_ref", { category: "exn", flow: "leave", operands: ["ref"], feature: "exnref" }),
  op(0x0b, "end", control({ flow: "close" })),
  op(0x0c, "br", control({ flow: "leave", immediates: ["label"] })),
  op(0x0d, "br_if", control({ flow: "branch", immediates: ["label"], operands: ["u32"], cost: 2 })),
  op(0x0e, "br_table", control({ flow: "leave", immediates: ["labels"], operands: ["u32"], cost: 15 })),
  op(0x0f, "return", control({ flow: "leave" })),
  op(0x10, "call", { ...direct, flow: "call" }),
  op(0x11, "call_indirect", { ...indirect, flow: "call" }),
  op(0x12, "return_call", { ...direct, flow: "tailcall", feature: "tail-call" }),
  op(0x13, "return_call_indirect", { ...indirect, flow: "tailcall", feature: "tail-call" }),
  op(0x14, "call_ref", { ...byReference, flow: "call" }),
  op(0x15, "return_call_ref", { ...byReference, flow: "tailcall" }),
  op(0x18, "delegate", legacy({ flow: "close", immediates: ["label"] })),
  op(0x19, "catch_all", legacy({ flow: "arm" })),
  op(0x1a, "drop", { category: "misc", operands: ["any"] }),
  op(0x1b, "select", select),
  op(0x1c, "typed_select", { ...select, immediates: ["valtypes"], mnemonic: "select" }),
  // whamm files try_table under "table".
  op(0x1f, "try_table", {
    category: "table",
    flow: "open",
    immediates: ["blocktype", "catches"],
    feature: "exnref",
  }),
  op(0xd5, "br_on_null", { ...onReference, results: ["ref"] }),
  op(0xd6, "br_on_non_null", onReference),
  op(0xfb0018, "br_on_cast br_on_cast_fail", {
    ...onReference,
    immediates: ["flags", "label", "heaptype", "heaptype"],
    results: ["ref"],
  }),
];
