// A trap in another host, from the engine's trace of the instrumented module to the terms of the source.
import type { TrapNotice } from "../../attach/protocol.js";
import type { Catalog } from "../../attach/session/catalog.js";
import { instrumentCached } from "../../cache/instrument.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Trap } from "../../run/ending.js";
import { failedCallIn, frameLocator, wasmFrameIn, type EngineFrame } from "../../run/frames.js";
import { isTableTrap, type FailedCall } from "../../run/indirect-calls.js";
import { describeProbedTrap, needsPositions } from "../../run/trap-description.js";
import { functionsOf, indexAt, startOf } from "../../symbols/positions.js";
import { constantOffset, functionsIn } from "../../wasm/instruction.js";
import { readModule, type WasmModule } from "../../wasm/module.js";
import type { Code } from "../../wasm/scan.js";

/** Those of Node and of our hook. */
const FOREIGN_FRAME = /(^|\()node:|[\\/]node-hook[\w-]*\.c?js|^(async )?(new )?[\w.]* ?\(<anonymous>\)$/;

/** A trace names a module by a hash of the engine's own. It is this one if all its frames stand where frames can. */
function isTraceOf(running: readonly Code[], frames: readonly EngineFrame[]): boolean {
  return frames.every(({ fid, offset }, level) => {
    const code = running[fid - running[0]?.fid];
    const index = code && indexAt(code, offset - startOf(code));
    return (
      code &&
      startOf(code) + code.pcs[index] === offset &&
      (level === 0 || code.opcode(index).flow === "call")
    );
  });
}

/** The host may have put a function of another module in the slot, so only the one that was there at first is named. */
function verified(call: FailedCall, running: WasmModule, original: WasmModule): FailedCall {
  const [first] = running.elements.flatMap(({ table, offset, items }) =>
    table === 0 && offset ? functionsIn(items[call.slot - (constantOffset(offset) ?? NaN)]) : [],
  );
  const restored = first - running.imported.function.length + original.imported.function.length;
  return call.index === first || call.index === restored
    ? { ...call, index: call.index && first }
    : { ...call, imports: undefined };
}

/** Undefined if the trap is in none of the instrumented modules, or is a script's that has been told of before. */
export async function explainTrap(notice: TrapNotice, catalog: Catalog): Promise<Diagnostic | undefined> {
  const { reason, stack, isUncaught } = notice;
  const parsed = stack.map(wasmFrameIn);
  const framesAt = (url?: string): EngineFrame[] =>
    parsed.flatMap((frame) => (frame && frame.url === url ? frame : []));
  const urls = [...new Set(parsed.flatMap((frame) => frame?.url ?? []))];
  for (const { module: id, slot } of notice.instances) {
    const built = await catalog.builtOf(id);
    if (!built) continue;
    const { running, options, module: seen } = built;
    const [functions, original] = [functionsOf(running), readModule(seen.bytes)];
    const url = urls.find((each) => isTraceOf(functions, framesAt(each)));
    const [innermost] = framesAt(url);
    const positionOf = ({ fid }: EngineFrame): number => fid - functions[0].fid;
    if (isUncaught && (!url || (reason === "unreachable" && positionOf(innermost) >= original.bodies.length)))
      continue;

    const ran = { bytes: seen.bytes, ...seen.debugFiles };
    const bare: Trap = { kind: isUncaught ? "trap" : "script", reason, frames: [] };
    const traced = needsPositions(bare, ran)
      ? await instrumentCached({ ...options, tracksPositions: true })
      : undefined;
    const locate = traced && frameLocator(readModule(traced.wasm), running);
    const places: Trap["places"] = stack.flatMap((text, level) => {
      const frame = parsed[level];
      if (!frame) return level > parsed.indexOf(innermost) && !FOREIGN_FRAME.test(text) ? { host: text } : [];
      return frame.url === url ? { position: positionOf(frame), offset: locate?.(frame)[0]?.offset } : [];
    });
    const call = isUncaught && isTableTrap(reason) ? failedCallIn(functions, innermost, slot) : undefined;
    const failedCall = call && verified(call, functions[0].module, original);
    const described = await describeProbedTrap(
      { ...bare, places, failedCall },
      ran,
      async () => traced?.positions,
    );
    const isCut = isUncaught && !places.some((place) => "host" in place);
    const hint = "the trace ends inside the module; `node --stack-trace-limit=100` keeps more of it";
    return isCut ? { ...described, hint } : described;
  }
  return undefined;
}
