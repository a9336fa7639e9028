// What every call of preview 1 needs around it: checked pointers on the way in, and an errno on the way out.
import { parametersOf, sizeRule } from "../../wasm/wasi/calls.js";
import { ERRNO, SUCCESS } from "../../wasm/wasi/errors.js";
import { codeOf } from "./failures.js";

export type WasiCalls = Record<string, (...args: number[]) => number>;

/** Its `i32` arguments are unsigned, and its pointers lie in the memory. If it gives no errno, it has succeeded. */
export type Call = (...args: never[]) => number | void;

function guard(name: string, call: Call, view: () => DataView): WasiCalls[string] {
  const sizes = parametersOf(name).map(sizeRule);
  return (...args) => {
    const end = view().byteLength;
    for (let at = 0; at < sizes.length; at++) {
      if (typeof args[at] === "number") args[at] >>>= 0;
      const size = sizes[at];
      if (size && !(args[at] + size(args) <= end)) return ERRNO.EOVERFLOW;
    }
    try {
      return call(...(args as never[])) ?? SUCCESS;
    } catch (thrown) {
      return ERRNO[codeOf(thrown)];
    }
  };
}

export const guarded = (calls: Record<string, Call>, view: () => DataView): WasiCalls =>
  Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, guard(name, call, view)]));
