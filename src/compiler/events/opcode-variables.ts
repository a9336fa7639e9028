// The bound variables that only certain opcodes have: those of calls, tables, branches, accesses and objects.
import { OP } from "../../wasm/opcodes/index.js";
import {
  ADAPTS,
  addend,
  assignable,
  bytesPerSite,
  derived,
  group,
  perEvent,
  perSite,
  type BoundVariable,
  type Origin,
} from "./binding.js";
import { opcodes, type Event } from "./events.js";
import { accessesMemory } from "./operands.js";
import { functionName, type Place } from "./place.js";
import { outerNameInScripts } from "./script-names.js";

const calleeImport = ({ app, instruction }: Place): { module: string; name: string } | undefined =>
  app.module.imported.function[instruction.values[0]];

function precedingFunctionReference({ code, index }: Place): number {
  return index > 0 && code.opcode(index - 1) === OP["ref.func"] ? code.instruction(index - 1).values[0] : -1;
}

const slotReference = (table: string): Origin => derived(`$table_get(${table}, arg0 as u64)`);
/** A shadow of each table holds the function in each slot, where that is known. */
const slotFid = (table: string): Origin => derived(`whamm_core.shadow_get(${table}, arg0 as u64)`, "tables");

const throughTable = (
  on: (event: Event) => boolean,
  table: string,
  [reference, fid] = [slotReference(table), slotFid(table)],
): BoundVariable[] =>
  group(on, [
    ["table_entry_idx", "i32", assignable("arg0 as i32"), "The slot of the table."],
    ["target_funcref", "funcref", reference, "The reference in that slot, as the instruction finds it."],
    ["resolved_fid", "i32", fid, "The function in that slot, or -1 if it is not known."],
    ["$table", "u32", derived(table)],
  ]);

const isIndirectCall = opcodes("call_indirect return_call_indirect");
/** The callee may have changed its own slot by then. */
const followsIndirectCall = (event: Event): boolean =>
  event.opcode === OP.call_indirect && event.mode === "after";

export const OPCODE_VARIABLES: readonly BoundVariable[] = [
  ...group(opcodes("call return_call"), [
    [
      "target_fn_type",
      "str",
      perSite((place) => (calleeImport(place) ? "import" : "local")),
      '`"import"` or `"local"`.',
    ],
    [
      "target_fn_name",
      "str",
      perSite((place) => {
        const [{ app, instruction }, imported] = [place, calleeImport(place)];
        return imported
          ? outerNameInScripts(app, "import", imported.name)
          : functionName(app.module, instruction.values[0]);
      }),
      "The callee's import name, or its name in the name section.",
    ],
    [
      "target_imp_module",
      "str",
      perSite((place) => calleeImport(place)?.module ?? place.app.module.names.module),
      "The module that the callee is imported from, or the application's own name.",
    ],
  ]),
  ...throughTable((event) => isIndirectCall(event) && !followsIndirectCall(event), "imm1"),
  ...throughTable(followsIndirectCall, "imm1", [
    derived("$called_reference", "calleeReference"),
    derived("$called_fid", "calleeFid"),
  ]),
  ...throughTable(opcodes("table.get"), "imm0"),
  ...group(opcodes("ref.func"), [
    ["resolved_fid", "i32", perSite(({ instruction }) => instruction.values[0]), "The function."],
  ]),
  ...group(opcodes("call_ref return_call_ref table.set"), [
    [
      "resolved_fid",
      "i32",
      perSite(precedingFunctionReference),
      "The function of a `ref.func` just before, or -1.",
    ],
  ]),
  ...group(opcodes("br_table"), [
    [
      "num_targets",
      "u32",
      perSite(({ instruction }) => instruction.values.length - 1),
      "The number of labels, without the default.",
    ],
    ["default_target", "u32", perSite(({ instruction }) => instruction.values.at(-1)!), "The default label."],
    [
      "targets",
      { kind: "map", key: "u32", value: "u32" },
      bytesPerSite(({ instruction }) => new Uint8Array(Uint32Array.from(instruction.values).buffer)),
      "The label in each slot. It can only be read, by key.",
    ],
    [
      "target",
      "u32",
      derived("(arg0 as u32) < num_targets ? (arg0 as u32) : num_targets"),
      "The slot taken; `num_targets` for the default.",
    ],
  ]),
  ...group(accessesMemory, [
    ["memory", "u32", perSite(({ instruction }) => instruction.memarg!.memory), "The memory's index."],
    [
      "align",
      "u32",
      perSite(({ instruction }) => instruction.memarg!.align),
      "The alignment, as an exponent of two.",
    ],
    ["offset", "u64", perSite(({ instruction }) => instruction.memarg!.offset), "The static offset."],
    ["$offset", "u64", addend(({ instruction }) => instruction.memarg!.offset), "", ADAPTS],
    [
      "is_write",
      "bool",
      perEvent(({ event }) => event.opcode!.writes ?? false),
      "Whether the instruction writes memory.",
    ],
  ]),
  ...group(
    (event) => event.opcode?.bytes !== undefined,
    [
      [
        "data_size",
        "u32",
        perEvent(({ event }) => event.opcode!.bytes!),
        "The number of bytes accessed.",
        ADAPTS,
      ],
    ],
  ),
  ...group(
    (event) => event.name === "memory.grow" && event.mode === "after",
    [["failed", "bool", derived("res0 == -1"), "Whether the memory did not grow."]],
  ),
  ...group(
    (event) => event.opcode?.category === "gc" && event.opcode.immediates[0] === "type",
    [
      [
        "tid",
        "u32",
        perSite(({ instruction }) => instruction.values[0]),
        "The index of the struct or array type.",
      ],
    ],
  ),
  ...group(opcodes("struct.get struct.get_s struct.get_u struct.set"), [
    ["field_idx", "u32", perSite(({ instruction }) => instruction.values[1]), "The index of the field."],
  ]),
  ...group(
    (event) => event.package === "run" || (event.package === "block" && event.name === "end"),
    [
      [
        "instr_count",
        "u32",
        perSite((place) => place.instructionCount!),
        "The number of instructions. In a basic block, `loop` and `end` do not count.",
      ],
    ],
  ),
];
