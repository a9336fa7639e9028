// The functions of the probe language that have a meaning in a stopped program.
import { fail } from "../../diagnostics/diagnostic.js";
import { plural } from "../../diagnostics/plural.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { FUNCTIONS, STRING_METHODS, type Builtin } from "../../compiler/events/functions.js";
import type { Application, Constant } from "../../compiler/events/place.js";
import { foldBuiltin } from "../../compiler/script/fold-builtins.js";
import { bare } from "../../symbols/dwarf/types.js";
import { reading } from "../values/idioms.js";
import type { Subject } from "../values/members.js";
import { PLAIN } from "../values/number-types.js";
import { objectOf } from "../values/objects.js";
import { datumAt, textAt } from "../values/storage.js";
import { NOTHING, numberDatum, partOf, truth, type Value } from "../values/value.js";
import { entriesBehind } from "./access.js";
import { assign, convert, isNull, isTrue, mismatch, scalarOf, unsignedOf } from "./conversion.js";
import { binary, commonType, textOf } from "./operators.js";

const OFFERED = /^(load_|store_|f32_|f64_|active_data_|(min|max|unsigned|is_null|cstr|func_name|page_size)$)/;
const BUILTINS = FUNCTIONS.filter(({ name }) => OFFERED.test(name));
const METHODS = STRING_METHODS.filter(({ folds }) => folds);

/** These take an address, in which sums count bytes, as they do in a script. */
export const takesAddress = (name: string): boolean => /^(load_|store_|cstr$|unsigned$)/.test(name);

function find(among: readonly Builtin[], name: string, given: number, hidden = 0): Builtin {
  const names = among.map((each) => each.name);
  const builtin =
    among.find((each) => each.name === name) ??
    fail(
      `\`${name}\` is not defined`,
      didYouMean(name, names) ?? "the debugger calls no function of the program",
    );
  const wanted =
    (builtin.params ? Object.keys(builtin.params).length : builtin.form!.split(",").length) - hidden;
  if (given !== wanted) fail(`\`${name}\` takes ${wanted} ${plural(wanted, "argument")}, not ${given}`);
  return builtin;
}

export const requireBuiltin = (name: string, count: number): Builtin => find(BUILTINS, name, count);

function folded({ machine }: Subject, { name, result }: Builtin, args: readonly Constant[]): Value {
  const value = foldBuiltin(name, args, { module: machine.build.app.module } as Application);
  return typeof value === "string"
    ? { kind: "text", text: value }
    : numberDatum(PLAIN[result as string], value as bigint);
}

export function callBuiltin(subject: Subject, name: string, args: readonly Value[]): Value {
  const builtin = requireBuiltin(name, args.length);
  const [[first, second], [verb, noun]] = [args, name.split("_")];
  const address = (): bigint => unsignedOf(subject, first);
  if (builtin.folds) return folded(subject, builtin, [address()]);
  switch (verb) {
    case "load":
      return datumAt(subject.machine, address(), PLAIN[noun]);
    case "store":
      assign(subject, datumAt(subject.machine, address(), PLAIN[noun]), second);
      return NOTHING;
    case "cstr":
      return { kind: "text", text: textAt(subject.machine, address()).text };
    case "unsigned":
      return numberDatum(PLAIN.u64, address());
    case "is":
      return truth(first.kind === "reference" ? isNull(first) : !isTrue(subject, first));
    case "min":
    case "max": {
      const isFirst = isTrue(subject, binary(subject, verb === "min" ? "<" : ">", first, second));
      const type = commonType(scalarOf(subject, first), scalarOf(subject, second));
      return convert(subject, isFirst ? first : second, type);
    }
    default: {
      const [from] = Object.values(builtin.params!);
      return partOf(convert(subject, first, PLAIN[from as string]), PLAIN[builtin.result as string], 0);
    }
  }
}

function lengthOf(subject: Subject, value: Value): number | undefined {
  if (value.kind === "reference") return objectOf(subject, value)?.length;
  const type = value.kind === "datum" ? bare(reading(subject, value).type) : undefined;
  return type?.kind === "array" ? type.count : entriesBehind(subject, value)?.length;
}

export function callMethod(subject: Subject, name: string, receiver: Value, args: readonly Value[]): Value {
  const method = find(METHODS, name, args.length, 1);
  const length = name === "len" ? lengthOf(subject, receiver) : undefined;
  if (length !== undefined) return numberDatum(PLAIN[`u${8 * subject.symbols.addressSize}`], BigInt(length));
  return folded(
    subject,
    method,
    [receiver, ...args].map((each) => textOf(subject, each) ?? mismatch("a string", each)),
  );
}
