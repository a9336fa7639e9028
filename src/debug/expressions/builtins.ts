// The functions of the probe language that have a meaning in a stopped program.
import { fail } from "../../diagnostics/diagnostic.js";
import type { Application, Constant } from "../../compiler/events/place.js";
import type { Scalar } from "../../compiler/events/types.js";
import { foldBuiltin } from "../../compiler/script/fold-builtins.js";
import type { Call } from "../../compiler/script/tree.js";
import type { Machine } from "../machine/machine.js";
import { load, store, textAt } from "../memory.js";
import { fromBits, toBits, type Leaf } from "../values.js";

const OFFERED = /^(load_|store_|f32_|f64_|active_data_|(min|max|unsigned|is_null|cstr|func_name|page_size)$)/;

export const isOffered = (name: string): boolean => OFFERED.test(name);

export function callBuiltin(machine: Machine, { callee, span }: Call, args: readonly Leaf[]): Leaf {
  if (callee.kind !== "builtin" || !(callee.builtin.folds || isOffered(callee.builtin.name)))
    fail("the debugger cannot call this", undefined, span);
  const { name, folds } = callee.builtin;
  if (folds)
    return foldBuiltin(name, args as Constant[], { module: machine.build.app.module } as Application, span);
  const [verb, noun] = name.split("_");
  const first = args[0] as bigint;
  if (verb === "load") return load(machine, noun as Scalar, first);
  if (verb === "store") return store(machine, noun as Scalar, first, args[1]);
  if (name === "cstr") return textAt(machine, first).text;
  if (name === "is_null") return BigInt(args[0] === null);
  return noun === "bits" ? toBits(verb as Scalar, first) : fromBits(verb as Scalar, first);
}
