// The bound variables: the checker, `whamm info` and the reference all read this table.
import { groupBy } from "../../state/grouping.js";
import { constantOffset } from "../../wasm/instruction.js";
import type { WasmModule } from "../../wasm/module.js";
import { CATEGORIES } from "../../wasm/opcodes/row.js";
import {
  ADAPTS,
  derived,
  group,
  perEvent,
  perFunction,
  perModule,
  perSite,
  type BoundVariable,
} from "./binding.js";
import { C_STACK_VARIABLES } from "./c-stack.js";
import { anyEvent, eventsOf, hasParams, hasSites, isAtBoundary, opcodes, type Event } from "./events.js";
import { TRAMPOLINE_VARIABLES } from "./trampolines.js";
import { HEAP_VARIABLES } from "./heap/variables.js";
import { landingsOf } from "./landings.js";
import { OPCODE_VARIABLES } from "./opcode-variables.js";
import { OPERANDS } from "./operands.js";
import { functionName, instructionText, mainMemory, type Place } from "./place.js";
import { SOURCE_VARIABLES } from "./source-variables.js";

const isEntry = eventsOf("func", "entry");
const pcOf = ({ code, index }: Place): number => code.pcs[index];
const lineOf = (place: Place): { file: string; line: number } | undefined =>
  isAtBoundary(place.event) ? undefined : place.app.lines?.at(place.code.fid, pcOf(place));
const atFunctionEnd = perSite(({ code, index }) => index === code.length - 1);
const mnemonic = perEvent(({ event }) => event.opcode!.mnemonic);
const followsCatch = ({ code, index }: Place): boolean => landingsOf(code).has(index);

/** A probe ahead of a call may have called another function. */
function bordersOnCall({ code, index }: Place): boolean {
  return index === 0 || code.opcode(index - 1).flow === "call" || /call/.test(code.opcode(index).flow ?? "");
}

function lowestData(module: WasmModule): bigint {
  let lowest = 2n ** 64n - 1n;
  for (const { offset, memory, bytes } of module.data) {
    const start =
      offset && memory === mainMemory(module) && bytes.length > 0 ? constantOffset(offset) : undefined;
    if (start !== undefined && start < lowest) lowest = BigInt(start);
  }
  return lowest;
}

/** whamm writes a prefixed opcode as two bytes. */
function bytecodeOf(code: number): number {
  const [prefix, rest] = [code >> 16, code & 0xffff];
  return prefix === 0 ? rest : (prefix << (rest < 256 ? 8 : 12)) | rest;
}

export const PROBE_ID: BoundVariable = {
  name: "probe_id",
  doc: "Only with `--wei`: the engine's number for this probe at this site, for `dyninstr.remove_probe`.",
  on: hasSites,
  type: "i32",
  origin: perSite(() => {
    throw new Error("only an engine knows `probe_id`");
  }),
};

export const VARIABLES: readonly BoundVariable[] = [
  ...group(anyEvent, [
    [
      "APP_MEMID",
      "u32",
      perModule(({ module }) => mainMemory(module)),
      "The application's first memory that is not imported, else its first.",
    ],
    [
      "has_memory",
      "bool",
      perModule(({ module }) => module.memories.length > 0),
      "Whether the application has a memory.",
    ],
    [
      "lowest_data",
      "u64",
      perModule(({ module }) => lowestData(module)),
      "The lowest address of that memory that a data segment with a fixed place fills, or the greatest `u64`.",
    ],
  ]),
  ...group(hasSites, [
    [
      "fid",
      "u32",
      perFunction(({ code }) => code.fid),
      "The function's index in the original module, imports counted.",
    ],
    [
      "fname",
      "str",
      perFunction(({ app, code }) => functionName(app.module, code.fid)),
      "The function's name in the name section, or the empty string.",
    ],
    [
      "func_size",
      "u32",
      perFunction(({ app: { module }, code }) => module.bodies[code.position]?.length ?? 0),
      "The bytes of the function's body in the original module.",
    ],
    [
      "exported",
      "bool",
      perFunction(({ app, code }) => app.exportedFunctions.has(code.fid)),
      "Whether the function is exported.",
    ],
    [
      "pc",
      "u32",
      perSite((place) => (isEntry(place.event) ? 0 : pcOf(place))),
      "The instruction's offset in the original function body, local declarations included; 0 at `func:entry`.",
    ],
    [
      "opidx",
      "u32",
      perSite(({ index }) => index),
      "The instruction's position in the function, from 0; `else` and `end` count.",
    ],
    ["at_func_end", "bool", atFunctionEnd, "Whether the instruction is the function's final `end`."],
    ["is_func_end", "bool", atFunctionEnd, "The older name of `at_func_end`."],
    [
      "file",
      "str",
      perSite((place) => lineOf(place)?.file ?? ""),
      "The source file, from DWARF or a source map, or the empty string.",
    ],
    ["line", "u32", perSite((place) => lineOf(place)?.line ?? 0), "The source line, or 0."],
    ["stack", "stack", derived("$stack", "stack"), "The call stack, for use as a map key."],
    [
      "folded_stack",
      "stack",
      derived("$stack", "foldedStack"),
      "As `stack`, but once there are very many stacks, [recursion is folded](profiling.md#very-many-stacks).",
    ],
    [
      "depth",
      "u32",
      derived("$depth", "depth"),
      "The number of frames in `stack`, at a fraction of its cost.",
    ],
  ]),
  ...HEAP_VARIABLES,
  ...C_STACK_VARIABLES,
  ...TRAMPOLINE_VARIABLES,
  ...group(
    (event) => hasParams(event) && event.package !== "export",
    [
      [
        "caller_fid",
        "i32",
        derived("(($caller >> 32) as i32) - 1", "caller"),
        "The calling function, or -1 if the host called.",
      ],
      [
        "caller_pc",
        "u32",
        derived("($caller as u32) & 0x3fffffff", "caller"),
        "The `pc` of the call, or 0 if the host called.",
      ],
      [
        "called_directly",
        "bool",
        derived("($caller as i32) < 0", "caller"),
        "Whether a `call` or `return_call` named the function: not a table, a reference, a probe or the host.",
      ],
      [
        "by_tail_call",
        "bool",
        derived("($caller & 0x40000000) != 0", "caller"),
        "Whether the function has taken its caller's place.",
      ],
    ],
  ),
  ...group(
    (event) => opcodes("call_indirect call_ref")(event) && event.mode === "after",
    [
      [
        "called_host",
        "bool",
        derived("$left", "hostCalls"),
        "Whether the callee was a function that the host supplied at run time, and no import.",
      ],
    ],
  ),
  ...group(eventsOf("run"), [
    ["$follows_catch", "bool", perSite(followsCatch)],
    [
      "resumes",
      "bool",
      perSite((place) => followsCatch(place) || bordersOnCall(place)),
      "Whether other functions may have run since this one's last straight-line block: it starts here, catches here, or is at a call.",
    ],
  ]),
  ...group(opcodes(), [
    ["opname", "str", mnemonic, "The instruction's name in the text format."],
    [
      "disassembly",
      "str",
      perSite(instructionText),
      "The instruction in the text format, with its immediates.",
    ],
    ["op_name", "str", mnemonic, "The older name of `opname`."],
    [
      "bytecode",
      "u16",
      perEvent(({ event }) => bytecodeOf(event.opcode!.code)),
      "The opcode; with a prefix, as in `0xFC0A`. Relaxed SIMD needs a `u32`: `0xFD100`.",
      ADAPTS,
    ],
    [
      "category_name",
      "str",
      perEvent(({ event }) => event.opcode!.category),
      `One of ${CATEGORIES.filter((name) => name !== "ref").join(", ")}.`,
    ],
    [
      "category_id",
      "u32",
      perEvent(({ event }) => CATEGORIES.indexOf(event.opcode!.category)),
      "The category's number, as in whamm.",
      ADAPTS,
    ],
  ]),
  PROBE_ID,
  ...OPERANDS,
  ...OPCODE_VARIABLES,
  ...SOURCE_VARIABLES,
];

export interface BoundName {
  readonly variable: BoundVariable;
  /** The number in a name such as `arg2`. */
  readonly n: number;
}

const BY_NAME = groupBy(VARIABLES, ({ name }) => name);

/** The variables that go by this name on some event. */
export function variablesNamed(name: string): BoundName[] {
  const [, family, digits] = /^([a-z]+)(0|[1-9]\d{0,8})$/.exec(name) ?? [];
  const variables = name.endsWith("N") ? [] : (BY_NAME.get(family ? `${family}N` : name) ?? []);
  return variables.map((variable) => ({ variable, n: Number(digits ?? 0) }));
}

export function findVariable(name: string, event: Event): BoundName | undefined {
  return variablesNamed(name).find(({ variable, n }) => variable.on(event, n));
}

/** The variables that scripts can use on an event. */
export function variablesOf(event: Event): BoundVariable[] {
  return VARIABLES.filter((variable) => variable.on(event, 0) && !variable.name.startsWith("$"));
}
