// Keeps each function of the output within what engines allow, or refuses it by name.
import { fail } from "../../diagnostics/diagnostic.js";
import { readLocalGroups } from "../../wasm/entries.js";
import { readModule } from "../../wasm/module.js";
import { Reader } from "../../wasm/reader.js";
import { scanCode } from "../../wasm/scan.js";
import type { Sections } from "../../wasm/sections.js";
import { encode } from "../../wasm/writer.js";
import { FEWER_SITES, MAX_FUNCTION_BYTES } from "../ir/code-size.js";
import { packLocals } from "./local-packing.js";

export { FEWER_SITES, MAX_FUNCTION_BYTES };

/** The limit of the JavaScript API, which other engines have adopted. */
export const MAX_LOCALS = 50_000;
const MAX_PARAMS = 1000;

const mayNotFit = (body: Uint8Array): boolean =>
  body.length > MAX_FUNCTION_BYTES ||
  readLocalGroups(new Reader(body)).reduce((sum, { count }) => sum + count, MAX_PARAMS) > MAX_LOCALS;

/** Gives the functions whose locals it had to renumber. `describe` names a function of the output. */
export function fitFunctions(sections: Sections, describe: (index: number) => string): Set<number> {
  const packed = new Set<number>();
  if (!sections.entries("code", (reader) => reader.sized()).some(mayNotFit)) return packed;
  const bodies = scanCode(readModule(sections.toBytes()), new Set()).map((code) => {
    const require = (amount: number, limit: number, unit: string, hint: string): void => {
      if (amount <= limit) return;
      fail(
        `with these probes ${describe(code.fid)} needs ${amount} ${unit}, and engines allow ${limit}`,
        hint,
      );
    };
    if (code.localCount > MAX_LOCALS) packed.add(code.fid);
    const { body, localCount } = packed.has(code.fid) ? packLocals(code) : code;
    require(localCount, MAX_LOCALS, "locals", "optimise the module first, or leave this `fid` out with a predicate");
    require(body.length, MAX_FUNCTION_BYTES, "bytes", FEWER_SITES);
    return encode((out) => out.sized(body));
  });
  sections.setEntries("code", bodies);
  return packed;
}
