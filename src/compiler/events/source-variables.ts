// The bound variables of profiles, and the names that the source gives to functions.
import { withoutSignature } from "../../symbols/short-names.js";
import type { Opcode } from "../../wasm/opcodes/index.js";
import { ENTRY_COST } from "../../wasm/opcodes/row.js";
import { bytesPerSite, derived, perFunction, perSite, type BoundVariable } from "./binding.js";
import { hasSites, isAtBoundary, type Event } from "./events.js";
import { inlineChainAt, lineChainAt } from "./source-frames.js";
import { sourceProgramOf } from "./source-program.js";
import { opcodes } from "./variable-rows.js";

const isInCode = (event: Event): boolean => hasSites(event) && !isAtBoundary(event);

function weightOfBlock(
  name: string,
  weigh: (opcode: Opcode) => number,
  doc: string,
  atEntry = 0,
): BoundVariable {
  const origin = perSite(({ code, index, instructionCount }) => {
    let sum = index === 0 ? atEntry : 0;
    for (let at = index; at < index + instructionCount!; at++) sum += weigh(code.opcode(at));
    return BigInt(sum);
  });
  return { name, type: "u32", origin, doc, on: (event) => event.package === "run" };
}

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
  on: (event) => event.package === "source",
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
  weightOfBlock(
    "instr_work",
    ({ isStructure }) => Number(!isStructure),
    "The number of instructions, without those that only give structure: `block`, `loop`, `end` and their kin, and `nop`.",
  ),
  weightOfBlock(
    "instr_cost",
    ({ cost }) => cost,
    "An estimate of the instructions' time, where an addition takes 1.",
    ENTRY_COST,
  ),
  {
    name: "inline_stack",
    type: "stack",
    origin: derived("$stack_extend($inlined, $inline_chain)", "inlined"),
    doc: "As `stack`, with the functions that were inlined as frames too. They need DWARF.",
    on: isInCode,
  },
  {
    name: "line_stack",
    type: "stack",
    origin: derived("has_lines ? $stack_with_lines($stack, $line_chain) : $stack", "lines"),
    doc: "The innermost 13 calls of `inline_stack`, with frames such as `main at app.c:7`. At `func` events the last has no line.",
    on: isInCode,
  },
  { name: "$inline_chain", type: "u32", origin: bytesPerSite(inlineChainAt), doc: "", on: isInCode },
  { name: "$line_chain", type: "u32", origin: bytesPerSite(lineChainAt), doc: "", on: isInCode },
  {
    name: "code_size",
    type: "u32",
    origin: {
      kind: "module",
      value: ({ module }) => BigInt(module.bodies.reduce((sum, { length }) => sum + length, 0)),
    },
    doc: "The bytes of all the application's functions.",
    on: () => true,
  },
  {
    name: "has_lines",
    type: "bool",
    origin: { kind: "module", value: ({ lines }) => BigInt(lines !== undefined) },
    doc: "Whether the application has source lines.",
    on: () => true,
  },
];
