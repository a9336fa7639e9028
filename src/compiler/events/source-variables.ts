// The bound variables of profiles, and the names that the source gives to functions.
import { withoutSignature } from "../../symbols/short-names.js";
import type { Opcode } from "../../wasm/opcodes/index.js";
import { ENTRY_COST } from "../../wasm/opcodes/row.js";
import {
  bytesPerSite,
  derived,
  group,
  perFunction,
  perModule,
  perSite,
  type BoundVariable,
  type Origin,
} from "./binding.js";
import { anyEvent, eventsOf, hasSites, isInCode, opcodes } from "./events.js";
import { inlineChainAt, lineChainAt } from "./source-frames.js";
import { sourceProgramOf } from "./source-program.js";

const weightOfBlock = (weigh: (opcode: Opcode) => number, atEntry = 0): Origin =>
  perSite(({ code, index, instructionCount }) => {
    let sum = index === 0 ? atEntry : 0;
    for (let at = index; at < index + instructionCount!; at++) sum += weigh(code.opcode(at));
    return sum;
  });

const NAME_DOC =
  "The function's name as reports print it, demangled. In a probe of the provider `source`, that may be an inlined one.";

/** The checker gives it its value at each site. */
const nameAtSite = (name: string, doc: string): BoundVariable => ({
  name,
  doc,
  type: "str",
  origin: perSite(() => {
    throw new Error("the site of a probe of the source was not bound");
  }),
  on: eventsOf("source"),
});

/** Each with what makes its value of the name that reports print. */
export const NAMES_AT_SITE: ReadonlyMap<BoundVariable, (name: string) => string> = new Map([
  [nameAtSite("source_name", NAME_DOC), (name) => name],
  [
    nameAtSite("short_name", "The same without the types of a C++ function's result and parameters."),
    withoutSignature,
  ],
]);

export const SOURCE_VARIABLES: readonly BoundVariable[] = [
  {
    name: "source_name",
    type: "str",
    origin: perFunction(({ app, code }) => sourceProgramOf(app).name(code.fid)),
    doc: NAME_DOC,
    on: (event) => hasSites(event) && event.package !== "source",
  },
  ...NAMES_AT_SITE.keys(),
  {
    name: "target_source_name",
    type: "str",
    origin: perSite(({ app, instruction }) => sourceProgramOf(app).name(instruction.values[0])),
    doc: "The callee's name as reports print it, demangled.",
    on: opcodes("call return_call"),
  },
  ...group(eventsOf("run"), [
    [
      "instr_work",
      "u32",
      weightOfBlock(({ isStructure }) => Number(!isStructure)),
      "The number of instructions, without those that only give structure: `block`, `loop`, `end` and their kin, and `nop`.",
    ],
    [
      "instr_cost",
      "u32",
      weightOfBlock(({ cost }) => cost, ENTRY_COST),
      "An estimate of the instructions' time, where an addition takes 1.",
    ],
  ]),
  ...group(isInCode, [
    [
      "inline_stack",
      "stack",
      derived("$stack_extend($inlined, $inline_chain)", "inlined"),
      "As `stack`, with the functions that were inlined as frames too. They need DWARF.",
    ],
    [
      "line_stack",
      "stack",
      derived("has_lines ? $stack_with_lines($stack, $line_chain) : $stack", "lines"),
      "The innermost 13 calls of `inline_stack`, with frames such as `main at app.c:7`. At `func` events the last has no line.",
    ],
    ["$inline_chain", "u32", bytesPerSite(inlineChainAt)],
    ["$line_chain", "u32", bytesPerSite(lineChainAt)],
  ]),
  ...group(anyEvent, [
    [
      "code_size",
      "u32",
      perModule(({ module }) => module.bodies.reduce((sum, { length }) => sum + length, 0)),
      "The bytes of all the application's functions.",
    ],
    [
      "has_lines",
      "bool",
      perModule(({ lines }) => lines !== undefined),
      "Whether the application has source lines.",
    ],
  ]),
];
