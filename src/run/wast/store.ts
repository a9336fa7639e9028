// The modules that the commands of a .wast file have made so far, and the commands themselves.
import { fail, WhammError } from "../../diagnostics/diagnostic.js";
import { memoised } from "../../symbols/memoised.js";
import { scanModule } from "../../wasm/input.js";
import { readDeclarations } from "../../wasm/module.js";
import { assemble } from "../../wasm/text.js";
import type { SExpression } from "../../wasm/s-expression.js";
import { trapOf, type Trap } from "../ending.js";
import { loadModule, type LoadedModule } from "../load.js";
import { prepareAction } from "./action.js";
import { formText } from "./suite.js";
import { actualText, matches, type Actual } from "./values.js";

export interface Mismatch {
  readonly expected: string;
  readonly actual: string;
}

type Form = readonly SExpression[];
type Result = { readonly values: readonly Actual[] } | { readonly trap: Trap };

const LABEL = "the module";
const EXPECTED_TRAPS: Readonly<Record<string, Trap["kind"]>> = {
  assert_trap: "trap",
  assert_exhaustion: "stack overflow",
  assert_exception: "exception",
};

export const assembleModule = (form: Form): Uint8Array =>
  assemble({ name: LABEL, text: formText([...form]) });

const isIdentifier = (item: SExpression | undefined): item is string =>
  typeof item === "string" && item[0] === "$";

/** The assembler knows the escapes of a string. */
const stringValue = memoised((literal: SExpression | undefined): string => {
  if (typeof literal !== "string" || !literal.startsWith('"')) fail("expected a name in quotes");
  return readDeclarations(assembleModule(["module", ["func", ["export", literal]]])).exports[0].name;
});

/** The module that the specification's tests import from. */
function spectest(): WebAssembly.ModuleImports {
  const prints = ["", "_i32", "_i64", "_f32", "_f64", "_i32_f32", "_f64_f64"];
  return {
    ...Object.fromEntries(prints.map((suffix) => [`print${suffix}`, () => {}])),
    global_i32: 666,
    global_i64: new WebAssembly.Global({ value: "i64" }, 666n),
    global_f32: 666.6,
    global_f64: 666.6,
    table: new WebAssembly.Table({ element: "anyfunc", initial: 10, maximum: 20 }),
    memory: new WebAssembly.Memory({ initial: 1, maximum: 2 }),
  };
}

function resultOf(action: () => readonly Actual[] | void): Result {
  try {
    return { values: action() ?? [] };
  } catch (thrown) {
    return { trap: trapOf(thrown) };
  }
}

function resultText(result: Result, expected: Form = []): string {
  if ("trap" in result) return `${result.trap.kind}: ${result.trap.reason}`;
  return result.values.map((value, index) => actualText(value, expected[index])).join(" ") || "no result";
}

const mustNotTrap = (result: Result): Mismatch | undefined =>
  "trap" in result ? { expected: "no trap", actual: resultText(result) } : undefined;

function mustBeRefused(expected: string, action: () => unknown): Mismatch | undefined {
  try {
    action();
    return { expected, actual: "the module is accepted" };
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    return undefined;
  }
}

export class Store {
  private readonly imports: WebAssembly.Imports = { spectest: spectest() };
  private readonly named = new Map<string, LoadedModule>();
  private latest?: LoadedModule;

  /** `bytesOf` gives the binary of a `module` command. */
  constructor(private readonly bytesOf: (form: Form) => Uint8Array) {}

  /** Throws a `WhammError` for a command that cannot even be tried. */
  execute(form: Form): Mismatch | undefined {
    const [verb, subject, ...rest] = form;
    switch (verb) {
      case "module":
        return mustNotTrap(this.define(form));
      case "register":
        this.imports[stringValue(subject)] = this.find(rest[0]).instance.exports;
        return undefined;
      case "invoke":
      case "get":
        return mustNotTrap(this.act(form));
    }
    if (!Array.isArray(subject)) fail(`${formText([...form])} is not a command`);
    switch (verb) {
      case "assert_return":
        return this.assertReturn(subject, rest);
      case "assert_invalid":
      case "assert_malformed":
        return mustBeRefused("an invalid module", () => scanModule(assembleModule(subject), LABEL));
      case "assert_unlinkable": {
        const bytes = this.bytesOf(subject);
        return mustBeRefused("a module that does not link", () => this.load(bytes));
      }
    }
    if (!Object.hasOwn(EXPECTED_TRAPS, String(verb))) fail(`\`${formText(verb)}\` is not a command`);
    return this.assertTrap(subject, EXPECTED_TRAPS[String(verb)]);
  }

  private load(bytes: Uint8Array): LoadedModule {
    const importHint = "`(register)` the module that exports it";
    return loadModule({ label: LABEL, bytes }, { imports: this.imports, importHint });
  }

  private define(form: Form): Result {
    this.latest = undefined;
    const loaded = this.load(this.bytesOf(form));
    if (isIdentifier(form[1])) this.named.set(form[1], loaded);
    this.latest = loaded;
    return resultOf(loaded.start);
  }

  private find(name: SExpression | undefined): LoadedModule {
    if (!isIdentifier(name)) return this.latest ?? fail("there is no module");
    return this.named.get(name) ?? fail(`there is no module ${name}`);
  }

  private act([verb, ...rest]: Form): Result {
    if (verb !== "invoke" && verb !== "get") fail("expected `(invoke …)` or `(get …)`");
    const [name, ...args] = isIdentifier(rest[0]) ? rest.slice(1) : rest;
    return resultOf(prepareAction(this.find(rest[0]), verb, stringValue(name), args));
  }

  private assertReturn(action: Form, expected: Form): Mismatch | undefined {
    const result = this.act(action);
    const holds =
      "values" in result &&
      result.values.length === expected.length &&
      result.values.every((value, index) => matches(expected[index], value));
    if (holds) return undefined;
    return {
      expected: expected.map(formText).join(" ") || "no result",
      actual: resultText(result, expected),
    };
  }

  /** Engines word their traps differently, so the message is not compared. */
  private assertTrap(subject: Form, kind: Trap["kind"]): Mismatch | undefined {
    const result = subject[0] === "module" ? this.tryModule(subject) : this.act(subject);
    return "trap" in result && result.trap.kind === kind
      ? undefined
      : { expected: kind, actual: resultText(result) };
  }

  private tryModule(form: Form): Result {
    const bytes = this.bytesOf(form);
    try {
      return resultOf(this.load(bytes).start);
    } catch (error) {
      // A segment out of bounds traps before there is an instance.
      if (!(error instanceof WhammError && error.cause instanceof WebAssembly.RuntimeError)) throw error;
      return { trap: { kind: "trap", reason: error.message, frames: [] } };
    }
  }
}
