// Keeps each function of the output within what engines allow, or refuses it by name.
import { fail } from "../../diagnostics/diagnostic.js";
import type { ModuleEditor } from "../../wasm/editor.js";
import { MAX_FUNCTION_BYTES, MAX_LOCALS, MAX_PARAMS } from "../../wasm/engine.js";
import { readLocalGroups } from "../../wasm/entries.js";
import { readModule } from "../../wasm/module.js";
import { Reader } from "../../wasm/reader.js";
import { scanCode } from "../../wasm/scan.js";
import { FEWER_SITES } from "../ir/code-size.js";
import { packLocals } from "./local-packing.js";

const mayNotFit = (body: Uint8Array): boolean =>
  body.length > MAX_FUNCTION_BYTES ||
  readLocalGroups(new Reader(body)).reduce((sum, { count }) => sum + count, MAX_PARAMS) > MAX_LOCALS;

/** `describe` names a function of the output. One whose locals have to be renumbered loses their names. */
export function fitFunctions(editor: ModuleEditor, describe: (index: number) => string): void {
  if (!editor.allBodies.some(mayNotFit)) return;
  scanCode(readModule(editor.toBytes()), new Set()).forEach((code, position) => {
    const require = (amount: number, limit: number, unit: string, hint: string): void => {
      if (amount <= limit) return;
      fail(
        `with these probes ${describe(code.fid)} needs ${amount} ${unit}, and engines allow ${limit}`,
        hint,
      );
    };
    const isPacked = code.localCount > MAX_LOCALS;
    const { body, localCount } = isPacked ? packLocals(code) : code;
    require(localCount, MAX_LOCALS, "locals", "optimise the module first, or leave this `fid` out with a predicate");
    require(body.length, MAX_FUNCTION_BYTES, "bytes", FEWER_SITES);
    editor.setBody(position, body);
    if (isPacked) editor.namesOf("locals").delete(code.fid);
  });
}
