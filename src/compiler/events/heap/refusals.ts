// The modules whose heap cannot be followed. No figure is better than a wrong one.
import { fail } from "../../../diagnostics/diagnostic.js";
import { displayName } from "../../../symbols/function-names.js";
import { mainMemory, type Application } from "../place.js";
import { allocatorOf } from "./allocator.js";

/** `needsAll` is false for a script that can do without some requests, as long as their code reads a header. */
export function requireFollowable(app: Application, needsAll: boolean): void {
  const { module, parameters } = app;
  const { family, header, otherCode } = allocatorOf(app);
  if (!family)
    fail(
      "no allocator was found in this module",
      "name its functions with `-D malloc=NAME -D free=NAME`; if an optimiser has inlined them, take the module from before that",
    );
  if (module.memories[mainMemory(module)]?.shared && parameters?.single_thread !== "true")
    fail(
      "this module's memory is shared, and a heap cannot be followed from one thread to another",
      "build it without threads, or pass `-D single_thread=true` if only one thread runs it",
    );
  const [fid] = otherCode.unexplained;
  if (fid !== undefined && (needsAll || !header))
    fail(
      `some of the allocator's work cannot be followed, as it is inlined or nameless in ${displayName(module, fid)}`,
      "take the module from before `wasm-opt`, or build it with less optimisation and with names",
    );
}
