// An engine's trap does not tell which slot an indirect call has tried. So each such call first stores it in a global.
import type { ModuleEditor } from "./editor.js";
import { assemble } from "./emit.js";
import { readLocalGroups } from "./entries.js";
import { readInstruction, skipInstruction } from "./instruction.js";
import type { WasmModule } from "./module.js";
import { OP } from "./opcodes/index.js";
import { Reader } from "./reader.js";
import { SLOT_EXPORT } from "./slot-state.js";
import { concatenate } from "./writer.js";

const CALLS = [OP.call_indirect, OP.return_call_indirect];

/** Whether some bytes look like a call through the first table. Most bodies have none, and need not be decoded. */
function mayCallIndirectly(body: Uint8Array): boolean {
  return CALLS.some(({ code }) => {
    for (let at = body.indexOf(code); at >= 0; at = body.indexOf(code, at + 1)) {
      let table = at + 1;
      while (body[table++] > 0x7f);
      if (body[table] === 0 || body[table] === 0x80) return true;
    }
    return false;
  });
}

function callsIn(body: Uint8Array): number[] {
  const [reader, starts] = [new Reader(body), [] as number[]];
  for (readLocalGroups(reader); !reader.done;) {
    const [start, id] = [reader.at, skipInstruction(reader)];
    if (id !== OP.call_indirect.id && id !== OP.return_call_indirect.id) continue;
    if (readInstruction(new Reader(body, start)).values[1] === 0) starts.push(start);
  }
  return starts;
}

/** For the first table, which holds the function pointers of every compiler, in the first `count` bodies. */
export function recordSlots(editor: ModuleEditor, module: WasmModule, count = module.bodies.length): void {
  if (module.tables.length === 0 || module.tables[0].limits.wide) return;
  const global = editor.addGlobal("i32", 0);
  editor.addExport(SLOT_EXPORT.slot, "global", global);
  editor.addExport(SLOT_EXPORT.table, "table", 0);
  const record = assemble(`global.set ${global}; global.get ${global}`);
  for (let position = 0; position < count; position++) {
    const body = editor.body(position);
    const starts = mayCallIndirectly(body) ? callsIn(body) : [];
    if (starts.length === 0) continue;
    const rest = starts.flatMap((start, at) => [record, body.subarray(start, starts[at + 1])]);
    editor.setBody(position, concatenate([body.subarray(0, starts[0]), ...rest]));
  }
}
