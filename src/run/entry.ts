// Which export a run calls, and with what.
import { fail } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { counted } from "../report/value-text.js";
import { findExport, typeOfFunction, type ModuleDeclarations } from "../wasm/module.js";
import { describeFuncType, type FuncType, type ValType } from "../wasm/types.js";
import type { LoadedModule } from "./load.js";
import { floatText, parseFloatText, parseInteger } from "./numbers.js";

/** What follows `--invoke`. */
export interface Invocation {
  readonly name: string;
  readonly args: readonly string[];
}

export interface Entry {
  readonly name: string;
  readonly type: FuncType;
  readonly args: readonly unknown[];
  /** False for `_start` or `main` chosen by default. */
  readonly invoked: boolean;
}

export interface Returned {
  readonly status: number;
  /** The results of an invoked function, as text. */
  readonly results: readonly string[];
}

const COMMAND_EXPORTS = ["_start", "main"];
const EXPORTS_NAMED = 8;

export const isCommand = (module: ModuleDeclarations): boolean =>
  COMMAND_EXPORTS.some((name) => findExport(module, name, "function") !== undefined);

export function invocableNames(module: ModuleDeclarations): string[] {
  return module.exports
    .filter(({ kind, name }) => kind === "function" && !name.startsWith("whamm:") && name !== "_initialize")
    .map(({ name }) => name);
}

export function listInvocable(names: readonly string[]): string {
  if (names.length === 0) return "it exports no function";
  const more = names.length > EXPORTS_NAMED ? ", and more that `whamm inspect` lists" : "";
  return `--invoke can call ${names.slice(0, EXPORTS_NAMED).join(", ")}${more}`;
}

export const listExports = (module: ModuleDeclarations): string => listInvocable(invocableNames(module));

/** The value for JavaScript to pass, or undefined if the text is not of this type. */
function parseValue(text: string, { kind }: ValType): number | bigint | null | undefined {
  if (kind === "ref") return text === "null" ? null : undefined;
  if (kind === "f32" || kind === "f64") return parseFloatText(text);
  const value = parseInteger(text, kind === "i64" ? 64 : 32);
  return kind === "i64" || value === undefined ? value : Number(value);
}

function describeValue(value: unknown, { kind }: ValType): string {
  if (kind === "f32" || kind === "f64") return floatText(value as number, kind);
  if (kind !== "ref" || value === null || typeof value === "number") return String(value);
  return typeof value === "function" ? "funcref" : "ref";
}

/** A parameter as `--invoke` fills it. */
export interface Argument {
  /** As in "argument 1 must be an i32". */
  readonly expected: string;
  /** Gives undefined if the text is not of its type. */
  readonly parse: (text: string) => unknown;
}

export function refuseUnknownFunction(label: string, name: string, names: readonly string[]): never {
  fail(`${label} exports no function \`${name}\``, didYouMean(name, names) ?? listInvocable(names));
}

/** `signature` is the hint for arguments that do not fit. */
export function parseArguments(
  { name, args }: Invocation,
  params: readonly Argument[],
  signature: string,
): unknown[] {
  if (args.length !== params.length)
    fail(
      `\`${name}\` takes ${counted(params.length, "argument")}, and --invoke gives ${args.length}`,
      signature,
    );
  return params.map(({ expected, parse }, index) => {
    const value = parse(args[index]);
    if (value !== undefined) return value;
    return fail(
      `argument ${index + 1} of \`${name}\` must be ${expected}, not \`${args[index]}\``,
      signature,
    );
  });
}

function invokedEntry(module: ModuleDeclarations, label: string, invocation: Invocation): Entry {
  const { name } = invocation;
  const fid =
    findExport(module, name, "function") ?? refuseUnknownFunction(label, name, invocableNames(module));
  const type = typeOfFunction(module, fid);
  const signature = `its type is ${describeFuncType(type)}`;
  if ([...type.params, ...type.results].some(({ kind }) => kind === "v128")) {
    fail(`\`${name}\` cannot be called from outside, since no host can pass a v128`, signature);
  }
  const params = type.params.map((param) => ({
    expected: param.kind === "ref" ? "`null`" : `an ${param.kind}`,
    parse: (text: string) => parseValue(text, param),
  }));
  return { name, type, args: parseArguments(invocation, params, signature), invoked: true };
}

/** Undefined if the start function is all that there is to run. */
export function chooseEntry(
  module: ModuleDeclarations,
  label: string,
  invocation?: Invocation,
): Entry | undefined {
  if (invocation) return invokedEntry(module, label, invocation);
  for (const name of COMMAND_EXPORTS) {
    const fid = findExport(module, name, "function");
    if (fid === undefined) continue;
    const type = typeOfFunction(module, fid);
    // A C `main` gets no arguments this way: `argc` is 0.
    const args = type.params.map((param) => parseValue(param.kind === "ref" ? "null" : "0", param));
    return { name, type, args, invoked: false };
  }
  if (module.start === undefined)
    fail(`${label} exports neither \`_start\` nor \`main\``, listExports(module));
  return undefined;
}

/** Prepares a reactor, then calls the entry. */
export function callEntry({ instance: { exports } }: LoadedModule, entry: Entry): Returned {
  const { name, type, args, invoked } = entry;
  const isPrepared = name === "_start" || name === "_initialize";
  if (!isPrepared && typeof exports._initialize === "function") exports._initialize();
  const returned = (exports[name] as (...args: unknown[]) => unknown)(...args);
  if (!invoked) return { status: type.results[0]?.kind === "i32" ? Number(returned) | 0 : 0, results: [] };
  const values = type.results.length > 1 ? (returned as unknown[]) : [returned];
  return { status: 0, results: type.results.map((result, index) => describeValue(values[index], result)) };
}
