// Which function of a component a run calls, and with what.
import { fail } from "../../diagnostics/diagnostic.js";
import { ofKind, original, type Component, type Parameter } from "../../wasm/component/definitions.js";
import { exportedFunctions, findEntry, type ExportedFunction } from "../../wasm/component/exported.js";
import {
  listInvocable,
  parseArguments,
  refuseUnknownFunction,
  type Invocation,
  type Returned,
} from "../entry.js";
import { parseFloatText } from "../numbers.js";

export interface ComponentEntry extends Pick<ExportedFunction, "interface" | "name"> {
  readonly args: readonly unknown[];
  /** False for a command's `run`. */
  readonly invoked: boolean;
}

const fullName = (func: ExportedFunction): string =>
  func.interface ? `${func.interface}#${func.name}` : func.name;

const namesOf = (functions: readonly ExportedFunction[]): string[] => functions.map(({ name }) => name);

function parseInteger(text: string, type: string): number | bigint | undefined {
  if (!/^(-?\d+|0x[\da-f]+)$/i.test(text)) return undefined;
  const [value, bits] = [BigInt(text), Number(type.slice(1))];
  if ((type[0] === "s" ? BigInt.asIntN : BigInt.asUintN)(bits, value) !== value) return undefined;
  return bits === 64 ? value : Number(value);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Undefined if the text is not of this type. */
function parseValue(text: string, { primitive }: Parameter): unknown {
  if (primitive === undefined) return parseJson(text);
  if (primitive === "string") return text;
  if (primitive === "char") return [...text].length === 1 ? text : undefined;
  if (primitive === "bool") return text === "true" || (text === "false" ? false : undefined);
  return primitive[0] === "f" ? parseFloatText(text) : parseInteger(text, primitive);
}

function invokedEntry(
  functions: readonly ExportedFunction[],
  label: string,
  invocation: Invocation,
): ComponentEntry {
  const { name, args } = invocation;
  const whole = functions.filter((each) => fullName(each) === name);
  const [func, ...others] = whole.length > 0 ? whole : functions.filter((each) => each.name === name);
  if (!func) refuseUnknownFunction(label, name, namesOf(functions));
  if (others.length > 0)
    fail(
      `${label} exports several functions \`${name}\``,
      `write one of ${[func, ...others].map(fullName).join(", ")}`,
    );
  const type = func.lift && original(func.lift.type);
  const params = (type?.kind === "type" && type.params) || args.map((): Parameter => ({ name: "" }));
  const signature = `its parameters are (${params.map((each) => `${each.name}: ${each.primitive ?? "JSON"}`).join(", ")})`;
  const parsers = params.map((param) => ({
    expected: `of type ${param.primitive}`,
    parse: (text: string) => parseValue(text, param),
  }));
  return { ...func, args: parseArguments(invocation, parsers, signature), invoked: true };
}

export function chooseComponentEntry(
  root: Component,
  label: string,
  invocation?: Invocation,
): ComponentEntry {
  const newer = [...ofKind(root, "export"), ...ofKind(root, "import")].find(({ name }) =>
    /^wasi:.*@0\.[3-9]/.test(name.text),
  );
  if (newer) {
    fail(
      `${label} uses ${newer.name.text}, and \`whamm run\` offers WASI 0.2`,
      "instrument it with `whamm instr`, and run that on its own engine",
    );
  }
  // A resource's functions need a handle.
  const functions = exportedFunctions(root).filter(({ name }) => !name.startsWith("["));
  if (invocation) return invokedEntry(functions, label, invocation);
  const command = findEntry(functions, "command");
  if (command) return { ...command, args: [], invoked: false };
  return fail(
    `${label} is a component that exports no wasi:cli/run`,
    findEntry(functions, "service")
      ? "it is a service: run the output of `whamm instr` with `wasmtime serve`, and give its log to `whamm report`"
      : listInvocable(namesOf(functions)),
  );
}

/** JSON, but that a 64-bit integer keeps its digits and a lone string has no quotes. */
function describe(value: unknown, isInner = false): string {
  if (typeof value === "string") return isInner ? JSON.stringify(value) : value;
  if (typeof value !== "object" || value === null) return String(value ?? null);
  if (Symbol.iterator in value)
    return `[${Array.from(value as Iterable<unknown>, (item) => describe(item, true))}]`;
  return `{${Object.entries(value).map(([key, item]) => `"${key}":${describe(item, true)}`)}}`;
}

type Functions = Readonly<Record<string, (...args: unknown[]) => unknown>>;

export function callComponentEntry(exports: object, entry: ComponentEntry): Returned {
  // jco gives names in camel case, all but those with a package.
  const plain = (name: string): string => name.replaceAll("-", "").toLowerCase();
  const member = (owner: object, name: string): unknown => {
    const entries = Object.entries(owner).filter(([key]) => plain(key) === plain(name));
    return (entries.find(([, each]) => typeof each === (name === entry.name ? "function" : "object")) ??
      entries[0])[1];
  };
  const owner = entry.interface === undefined ? exports : (member(exports, entry.interface) as Functions);
  try {
    const result = (member(owner, entry.name) as Functions[string])(...entry.args);
    return { status: 0, results: entry.invoked && result !== undefined ? [describe(result)] : [] };
  } catch (thrown) {
    // jco throws the `err` of a `result`.
    if (!(thrown instanceof Error && "payload" in thrown)) throw thrown;
    const { payload } = thrown;
    return {
      status: 1,
      results: entry.invoked ? [payload === undefined ? "err" : `err(${describe(payload, true)})`] : [],
    };
  }
}
