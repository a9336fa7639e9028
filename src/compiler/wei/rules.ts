// The exports whose names tell the engine where to attach a probe and what to pass it.
import { memoised } from "../../symbols/memoised.js";
import type { Event } from "../events/events.js";
import type { IrName } from "../ir/binaryen.js";
import type { Callback } from "./callbacks.js";

export const EVERY_OPCODE = "wasm:opcode:*";

/** Where Wizard's name for an opcode is not the event's. A typed select has none. */
function opcodeName(name: string): string {
  return name
    .replace(/^typed_select$/, "*")
    .replace(/^(ref\.(?:test|cast))_null$/, "$1 null")
    .replace(/(any|all)_true|extadd_pairwise|q15mulr_sat/, (words) => words.replace("_", ""));
}

export function engineEvent({ package: group, name, opcode }: Event): string {
  return `wasm:${group}:${opcode ? opcodeName(name) : name}`;
}

export interface Rule {
  readonly event: string;
  readonly filter?: Callback;
  readonly site?: Callback;
  readonly probe: Callback;
}

/** The engine attaches probes in the order of the exports. `always` makes a filter that selects every site. */
export function exportsOf(rules: readonly Rule[], always: () => Callback): Map<string, IrName> {
  const exports = new Map<string, IrName>();
  const exportAnew = ({ fn, requests }: Callback): string => {
    const name = `$${exports.size}`;
    exports.set(name, fn.name);
    return `${name}(${requests.join(", ")})`;
  };
  const call = memoised(exportAnew);

  for (const { event, filter, site, probe } of rules) {
    const params = `(${[...(site ? [call(site)] : []), ...probe.requests].join(", ")})`;
    const name = filter ? `${event} / ${call(filter)} / ${params}` : `${event} ${params}`;
    // Two exports cannot have one name, so a repeated rule gets a filter of its own.
    exports.set(
      exports.has(name) ? `${event} / ${exportAnew(filter ?? always())} / ${params}` : name,
      probe.fn.name,
    );
  }
  return exports;
}
