// Libraries written in JavaScript, which a script declares as `use name { fn f(a: i32, s: str) -> i32; }`.
import { fail } from "../diagnostics/diagnostic.js";
import { HOST_EXPORT } from "../state/exports.js";
import { isNumberName, type NumberName } from "../state/type-text.js";
import { AppMemory, type NumberOf } from "./app-memory.js";
import { StateReader, type Instrumented } from "./state-reader.js";
import { readStack } from "./value-reader.js";

const OTHER_RESULTS = ["bool", "funcref", "externref", "anyref"] as const;
const OTHER_PARAMS = [...OTHER_RESULTS, "str", "stack"] as const;

export type ParamType = NumberName | (typeof OTHER_PARAMS)[number];
export type ResultType = NumberName | (typeof OTHER_RESULTS)[number];

type ValueOf<Name> = Name extends NumberName
  ? NumberOf<Name>
  : Name extends "bool"
    ? boolean
    : Name extends "str"
      ? string
      : Name extends "stack"
        ? string[]
        : unknown;

export interface HostFunction {
  readonly params: readonly ParamType[];
  readonly result?: ResultType;
  readonly call: (...args: unknown[]) => unknown;
}

/** A plain function gets its arguments as WebAssembly passes them. */
export type Library = Readonly<Record<string, HostFunction | ((...args: never[]) => unknown)>>;

export interface Link {
  /** To add to the application's own imports. */
  readonly imports: WebAssembly.Imports;
  /** Call this once the instance exists, before any of its exports. */
  connect(instance: Instrumented): void;
}

function requireType(type: string, others: readonly string[], use: string): void {
  if (!isNumberName(type) && !others.includes(type))
    fail(`a host function cannot ${use} \`${type}\``, `use a type of number, or one of ${others.join(", ")}`);
}

/** Repeats the types of the script's declaration. `call` gets decoded arguments, then the application's memory. */
export function hostFunction<
  const Params extends readonly ParamType[],
  Result extends ResultType | undefined = undefined,
>(
  { params, result }: { readonly params: Params; readonly result?: Result },
  call: (
    ...args: [...{ [At in keyof Params]: ValueOf<Params[At]> }, memory: AppMemory]
  ) => NoInfer<ValueOf<Result>>,
): HostFunction {
  if (!Array.isArray(params) || typeof call !== "function")
    fail(
      "`hostFunction` takes a signature and a function",
      'as in `hostFunction({ params: ["str"] }, (text) => …)`',
    );
  for (const type of params) requireType(type, OTHER_PARAMS, "take");
  if (result !== undefined) requireType(result, OTHER_RESULTS, "return");
  return { params, result, call: call as HostFunction["call"] };
}

/** Makes the imports for one instance. */
export function link(libraries: Readonly<Record<string, Library>>): Link {
  let connected: { exports: Record<string, unknown>; state: StateReader } | undefined;
  const waiting: (() => unknown)[] = [];
  const connection = (what: string): NonNullable<typeof connected> =>
    connected ??
    fail(
      `${what} cannot be read before the instance is connected`,
      "call `connect(instance)`; in a start function, only a host function without a result can wait for that",
    );
  const memory = new AppMemory(
    () =>
      (connection("the application's memory").exports[HOST_EXPORT.memory] as
        WebAssembly.Memory | undefined) ?? fail("the application has no memory"),
  );

  function decode(type: ParamType, value: unknown): unknown {
    if (type === "u32") return (value as number) >>> 0;
    if (type === "u64") return BigInt.asUintN(64, value as bigint);
    if (type === "str") return connection("a `str`").state.string((value as number) >>> 0);
    if (type === "stack") return readStack(connection("a `stack`").state, (value as number) >>> 0);
    return type === "bool" ? value !== 0 : value;
  }

  function toImport(name: string, definition: Library[string]): WebAssembly.ImportValue {
    if (typeof definition === "function") return definition;
    if (typeof definition?.call !== "function")
      fail(`\`${name}\` is not a function`, "give a function, or the result of `hostFunction`");
    const { params, result, call } = definition;
    const run = (args: unknown[]): unknown =>
      call(...args.map((value, at) => decode(params[at], value)), memory);
    return (...args: unknown[]) => {
      if (args.length !== params.length)
        fail(
          `the script and the host disagree on \`${name}\`: it has ${args.length} parameters there and ${params.length} here`,
          "make `params` repeat the script's declaration",
        );
      // While a start function runs there is no instance to read strings or memory from.
      return connected || result ? run(args) : void waiting.push(() => run(args));
    };
  }

  const imports = Object.entries(libraries).map(([library, functions]) => [
    library,
    Object.fromEntries(
      Object.entries(functions).map(([name, each]) => [name, toImport(`${library}.${name}`, each)]),
    ),
  ]);
  return {
    imports: Object.fromEntries(imports),
    connect(instance) {
      if (connected)
        fail("these imports already belong to an instance", "call `link` once for each instance");
      connected = { state: new StateReader(instance), exports: instance.exports as Record<string, unknown> };
      for (const call of waiting.splice(0)) call();
    },
  };
}
