// Which exception handlers the output gets. Engines have one kind, the other, both or neither, and refuse a mix.
import { fail } from "../../diagnostics/diagnostic.js";
import type { InstrumentOptions } from "../options.js";
import type { Program } from "../script/program.js";
import { engineSupports } from "../../wasm/engine.js";
import type { ScannedModule } from "../../wasm/input.js";
import type { Import } from "../../wasm/module.js";
import type { InComponent } from "./component-wasi.js";

type HandlerKind = "exnref" | "legacy-exceptions";

export type HandlerOptions = Pick<
  InstrumentOptions,
  "exceptions" | "singleMemory" | "jsonExports" | "wasi" | "attached"
> & {
  readonly inComponent?: InComponent;
};

export interface HandlerPlan {
  readonly handler: HandlerKind;
  /** Whether the module catches what its host throws, to learn that those calls have ended. */
  readonly catchesFromHost?: boolean;
  /** Whether it takes a call of WASI to have ended when the host calls it next, since WASI never calls back. */
  readonly trustsWasi?: boolean;
}

export const isFromWasi = ({ module }: Import): boolean => module.startsWith("wasi");

const KINDS: Readonly<Record<string, HandlerKind | undefined>> = {
  exnref: "exnref",
  legacy: "legacy-exceptions",
  none: undefined,
};

/** `modules` are the application and the libraries that are merged into it. */
export function planHandlers(
  modules: readonly ScannedModule[],
  program: Program,
  { exceptions, singleMemory, jsonExports, wasi, attached, inComponent }: HandlerOptions,
): HandlerPlan {
  if (exceptions !== undefined && !Object.hasOwn(KINDS, exceptions))
    fail(`\`${exceptions}\` is no kind of exception handler`, "use `exnref`, `legacy` or `none`");
  const own = Object.values(KINDS).find((kind) => kind && modules.some(({ features }) => features.has(kind)));
  const isForbidden = exceptions === "none" && !own;
  const unwind = program.probes.find(({ event }) => event.name === "unwind");
  if (unwind && isForbidden)
    fail(
      "`wasm:func:unwind` needs exception handlers",
      "choose `exnref` or `legacy` for `--exceptions`",
      unwind.rule.span,
    );

  // The hook watches the imports by itself, and nothing is thrown into a component.
  const isOnItsOwn = !attached && !inComponent;
  // WASI never calls back, so its failures need no handler.
  const callsHost =
    modules[0].module.imported.function.some((imported) => !isFromWasi(imported)) ||
    [...program.libraries.values()].some(({ fromHost }) => fromHost);

  // Today's engines with several memories have `exnref`. Those with one, such as Node 20, have only the legacy kind.
  const hasOneMemory = singleMemory || modules.flatMap(({ module }) => module.memories).length <= 1;
  const isLegacy = (hasOneMemory && !unwind) || ((wasi || attached) && !engineSupports("exnref"));
  const usual = isLegacy ? "legacy-exceptions" : "exnref";
  // The JSON exports are for engines outside JavaScript, and those do not load the legacy kind.
  const mayCatch = !isForbidden && !(jsonExports && isLegacy && !own && !exceptions);
  const catchesFromHost = program.support.has("crossings") && isOnItsOwn && callsHost && mayCatch;
  return {
    handler: own ?? (exceptions && KINDS[exceptions]) ?? usual,
    catchesFromHost,
    trustsWasi: isOnItsOwn && !catchesFromHost,
  };
}
