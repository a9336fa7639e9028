// `invoke` and `get`. JavaScript can pass neither a vector nor a NaN's payload, so a small module makes the call.
import { fail, messageOf } from "../../diagnostics/diagnostic.js";
import { memoised } from "../../symbols/memoised.js";
import { compile } from "../../wasm/engine.js";
import { findExport, readModule, typeOfFunction } from "../../wasm/module.js";
import { assemble } from "../../wasm/text.js";
import type { SExpression } from "../../wasm/s-expression.js";
import { describeFuncType, HEAP, type FuncType, type ValType } from "../../wasm/types.js";
import type { LoadedModule } from "../load.js";
import { formText } from "./suite.js";
import { HostReference, type Actual } from "./values.js";

function typeText(type: ValType): string {
  if (type.kind !== "ref") return type.kind;
  const heap = Object.entries(HEAP).find(([, code]) => code === type.heap)?.[0];
  if (!heap) fail("assertions take only references of the types func, extern and any");
  return type.nullable ? `${heap}ref` : `(ref ${heap})`;
}

/** The values by which local `index` leaves the caller: their types, and the code that gives them. */
function carriersOf(type: ValType, index: number): (readonly [type: string, code: string])[] {
  const get = `(local.get $r${index})`;
  if (type.kind === "f32") return [["i32", `(i32.reinterpret_f32 ${get})`]];
  if (type.kind === "f64") return [["i64", `(i64.reinterpret_f64 ${get})`]];
  if (type.kind === "v128") return [0, 1].map((lane) => ["i64", `(i64x2.extract_lane ${lane} ${get})`]);
  return [[typeText(type), get]];
}

const isHostReference = (arg: SExpression): boolean => arg[0] === "ref.extern";

function callerText(
  imported: string,
  action: string,
  results: readonly ValType[],
  hostCount: number,
): string {
  const carriers = results.flatMap(carriersOf);
  return `(module (import "" "" ${imported})
    (func (export "call") ${"(param externref)".repeat(hostCount)}
      (result ${carriers.map(([type]) => type).join(" ")})
      ${results.map((type, index) => `(local $r${index} ${typeText(type)})`).join("")}
      ${action}
      ${results.map((_, index) => `(local.set $r${results.length - 1 - index})`).join("")}
      ${carriers.map(([, code]) => code).join("")}))`;
}

function invokerText(name: string, type: FuncType, args: readonly SExpression[]): string {
  const kindOf = (arg: SExpression): string => String(arg[0]).split(".")[0];
  if (args.map(kindOf).join() !== type.params.map(({ kind }) => kind).join()) {
    fail(`the arguments do not fit "${name}", whose type is ${describeFuncType(type)}`);
  }
  let hostCount = 0;
  const operands = args.map((arg) => (isHostReference(arg) ? `(local.get ${hostCount++})` : formText(arg)));
  const [params, results] = [type.params, type.results].map((types) => types.map(typeText).join(" "));
  const imported = `(func (param ${params}) (result ${results}))`;
  return callerText(imported, `(call 0 ${operands.join(" ")})`, type.results, hostCount);
}

function actualsOf(types: readonly ValType[], carriers: unknown[]): Actual[] {
  const next = (): bigint => BigInt.asUintN(64, BigInt(carriers.shift() as number | bigint));
  return types.map(({ kind }): Actual => {
    if (kind === "ref") return { kind, value: carriers.shift() };
    return kind === "v128" ? { kind, bits: next() | (next() << 64n) } : { kind: kind as "i32", bits: next() };
  });
}

/** Each assertion is also tried without the script, after all the actions before it, so most callers are made many times. */
const callerOf = memoised((text: string) => assemble({ name: "an argument", text }));

/** Checks the action against the module. Only the function that it returns runs the module's code. */
export function prepareAction(
  { module, instance }: LoadedModule,
  verb: "invoke" | "get",
  name: string,
  args: readonly SExpression[],
): () => Actual[] {
  const kind = verb === "invoke" ? "function" : "global";
  const index = findExport(module, name, kind) ?? fail(`the module exports no ${kind} "${name}"`);
  let results: readonly ValType[];
  let text: string;
  if (verb === "invoke") {
    const type = typeOfFunction(module, index);
    [results, text] = [type.results, invokerText(name, type, args)];
  } else {
    const { type, mutable } = readModule(module.bytes).globals[index];
    const imported = `(global ${mutable ? `(mut ${typeText(type)})` : typeText(type)})`;
    [results, text] = [[type], callerText(imported, "(global.get 0)", [type], 0)];
  }
  let call: (...args: unknown[]) => unknown;
  try {
    call = new WebAssembly.Instance(compile(callerOf(text)), { "": { "": instance.exports[name] } }).exports
      .call as typeof call;
  } catch (error) {
    fail(`"${name}" cannot be called: ${messageOf(error)}`);
  }
  const references = args.filter(isHostReference).map((arg) => new HostReference(String(arg[1])));
  return () => {
    const returned = call(...references);
    return actualsOf(results, results.flatMap(carriersOf).length > 1 ? (returned as unknown[]) : [returned]);
  };
}
