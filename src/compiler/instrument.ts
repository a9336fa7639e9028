import { holdsComponent } from "../wasm/component/text.js";
import { instrumentModule } from "./instrument-module.js";
import { INSTRUMENT_OPTIONS, unknownOptions } from "./option-names.js";
import type { InstrumentOptions, InstrumentResult } from "./options.js";

/** Adds a script's probes to a module. Bad input rejects with a `WhammError`. */
export async function instrument(options: InstrumentOptions): Promise<InstrumentResult> {
  const result = holdsComponent(options.app)
    ? await (await import("./component/instrument.js")).instrumentComponent(options)
    : await instrumentModule(options);
  const diagnostics = [...unknownOptions(options, INSTRUMENT_OPTIONS), ...result.diagnostics];
  // A spread would read `sites`.
  return Object.assign(result, { diagnostics });
}
