// The arguments and results of a Go call, which lie on the goroutine's stack. Go's table has their places and sizes, but
// not their names or types.
import { are, RETURN_ADDRESS_SIZE } from "../../symbols/go/frame.js";
import type { BaseType } from "../../symbols/dwarf/types.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Layout } from "../code/layout.js";
import type { Subject } from "../values/members.js";
import { PLAIN } from "../values/number-types.js";
import { orError, valueText } from "../values/printer.js";
import { datumAt } from "../values/storage.js";
import type { Datum } from "../values/value.js";
import { activationAbove, addressOfCall, type Activation } from "./goroutines.js";

const WORD = 8;
/** The local in which a function keeps a copy of the stack pointer. */
const STACK_POINTER = 1;

const argumentAt = (subject: Subject, call: Activation, offset: number, type: BaseType): Datum =>
  datumAt(subject.machine, BigInt(addressOfCall(subject, call) + RETURN_ADDRESS_SIZE + offset), type);

const integerOf = (size: number): BaseType => PLAIN[`i${8 * size}`] ?? PLAIN.i8;

export function goParametersText(subject: Subject, fid: number, call?: Activation): string {
  const parameters = subject.symbols.lines!.go!.functions.get(fid)?.parameters();
  if (!call || !parameters) return "...";
  const texts = parameters.map((each) =>
    typeof each === "string"
      ? each
      : orError(() => valueText(subject, argumentAt(subject, call, each.offset, integerOf(each.size)))),
  );
  return texts.join(", ").replaceAll("{, ", "{").replaceAll(", }", "}");
}

/** For a store to the stack, its distance from the stack pointer. */
function stackOffsetOf({ code, stacks, kept }: Layout, store: number): number | undefined {
  let start = store;
  while (start > 0 && stacks[start]?.height !== kept[store]) start--;
  if (code.opcode(start) !== OP["local.get"] || code.firstIndex(start) !== STACK_POINTER) return undefined;
  const adds = are(code, start + 1, "i64.extend_i32_u", "i64.const", "i64.add", "i32.wrap_i64");
  const isLeftAlone = kept.subarray(start + (adds ? 5 : 1), store).every((height) => height > kept[store]);
  const offset =
    Number(code.instruction(store).memarg!.offset) +
    (adds ? Number(code.instruction(start + 2).values[0]) : 0);
  return isLeftAlone ? offset : undefined;
}

/** Right after the call has returned. The function's own stores tell the results apart; if they do not, there are none. */
export function goResultsOf(subject: Subject, layout: Layout, call: Activation): Datum[] | undefined {
  const [{ symbols }, { code }] = [subject, layout];
  const func = symbols.lines!.go!.functions.get(code.fid);
  const [parameters, last] = [func?.parameters(), activationAbove(subject, -RETURN_ADDRESS_SIZE)];
  const hasReturned = last.goroutine === call.goroutine && last.height === call.height;
  if (!func || !parameters || !hasReturned || parameters.includes("...") || parameters.includes("_"))
    return undefined;
  const end = Math.max(
    0,
    ...parameters.map((each) => (typeof each === "string" ? 0 : each.offset + each.size)),
  );
  const first = WORD * Math.ceil(end / WORD);
  const types = new Map<number, BaseType>();
  for (let index = 0; index < code.length; index++) {
    const { category, name, bytes } = code.opcode(index);
    const distance = category === "store" && layout.stacks[index] ? stackOffsetOf(layout, index) : undefined;
    const offset = (distance ?? -1) - symbols.goFrame(code.fid).heightAt(index) - RETURN_ADDRESS_SIZE;
    if (offset >= first && offset < func.argumentBytes)
      types.set(offset, name[0] === "f" ? PLAIN[name.slice(0, 3)] : integerOf(bytes!));
  }
  for (let offset = first; offset < func.argumentBytes; offset += WORD)
    if (!types.has(offset)) return undefined;
  const results = [...types].sort(([left], [right]) => left - right);
  return results.length > 0
    ? results.map(([offset, type]) => argumentAt(subject, call, offset, type))
    : undefined;
}
