// Runs a .wast file by whamm's conventions.
import { diagnostic, WhammError, type Diagnostic, type Source } from "../../diagnostics/diagnostic.js";
import { instrument } from "../../index.js";
import type { SExpression } from "../../wasm/text.js";
import { withPlainTypography } from "../../wasm/typography.js";
import { assembleModule, Store, type Mismatch } from "./store.js";
import { isAssertion, parseSuite, type Case, type Command, type Suite } from "./suite.js";

export type Problem = Mismatch | { readonly diagnostics: readonly Diagnostic[] };

export interface Failure {
  readonly line: number;
  /** The command or script at fault. */
  readonly text: string;
  readonly problem: Problem;
  /** The assertions that fail because of it; at least one. */
  readonly count: number;
}

export interface WastResult {
  passed: number;
  readonly failures: Failure[];
}

const PASSES_PLAIN = diagnostic(
  "error",
  "the assertion also holds without the script",
  "if that is meant, put `;; @passes_uninstr` above it",
);

function problemOf(error: unknown): Problem {
  if (!(error instanceof WhammError)) throw error;
  return { diagnostics: error.diagnostics };
}

function attempt(store: Store, { form }: Command): Problem | undefined {
  try {
    return store.execute(form);
  } catch (error) {
    return problemOf(error);
  }
}

const callsModule = (command: Command): boolean => isAssertion(command) && command.form[1]?.[0] !== "module";

class SuiteRun {
  readonly result: WastResult = { passed: 0, failures: [] };
  private readonly binaries = new Map<readonly SExpression[], Uint8Array>();

  constructor(private readonly suite: Suite) {}

  async run(): Promise<void> {
    const { setup, cases } = this.suite;
    const isSound = this.check(this.newStore(), setup, () => false);
    for (const each of cases) {
      if (isSound) await this.runCase(each);
      else
        this.failCase(each, {
          diagnostics: [diagnostic("error", "the commands ahead of the scripts failed")],
        });
    }
  }

  private bytesOf(form: readonly SExpression[]): Uint8Array {
    if (!this.binaries.has(form)) this.binaries.set(form, assembleModule(form));
    return this.binaries.get(form)!;
  }

  private newStore(instrumented?: Uint8Array): Store {
    return new Store((form) => (form === this.suite.target?.form && instrumented) || this.bytesOf(form));
  }

  /** Counts the assertions, and tells whether all other commands worked. */
  private check(
    store: Store,
    commands: readonly Command[],
    isVacuous: (command: Command) => boolean,
  ): boolean {
    let isSound = true;
    for (const command of commands) {
      const problem =
        attempt(store, command) ?? (isVacuous(command) ? { diagnostics: [PASSES_PLAIN] } : undefined);
      if (problem) this.result.failures.push({ line: command.line, text: command.text, problem, count: 1 });
      if (!isAssertion(command)) isSound &&= !problem;
      else if (!problem) this.result.passed++;
    }
    return isSound;
  }

  /** As in whamm, the assertion is tried on a fresh module, without the assertions before it. */
  private holdsPlain(assertion: Command, { commands }: Case): boolean {
    const store = this.newStore();
    for (const command of [...this.suite.setup, ...commands.slice(0, commands.indexOf(assertion))]) {
      if (!isAssertion(command)) attempt(store, command);
    }
    return !attempt(store, assertion);
  }

  private failCase({ line, script, commands }: Case, problem: Problem): void {
    const count = Math.max(1, commands.filter(isAssertion).length);
    this.result.failures.push({ line, text: script.text.trim(), problem, count });
  }

  private async runCase(each: Case): Promise<void> {
    const { setup, target } = this.suite;
    if (!target)
      return this.failCase(each, { diagnostics: [diagnostic("error", "no module precedes the script")] });
    let store: Store;
    try {
      const { wasm } = await instrument({
        app: this.bytesOf(target.form),
        script: [each.script],
        report: false,
      });
      store = this.newStore(wasm);
    } catch (error) {
      return this.failCase(each, problemOf(error));
    }
    for (const command of setup) {
      const problem = isAssertion(command) ? undefined : attempt(store, command);
      if (problem) return this.failCase(each, problem);
    }
    const isVacuous = (command: Command): boolean =>
      callsModule(command) && !command.passesPlain && this.holdsPlain(command, each);
    this.check(store, each.commands, isVacuous);
  }
}

/** Rejects only for a file that cannot be split into commands. */
export async function runWast(source: Source): Promise<WastResult> {
  const run = new SuiteRun(parseSuite(withPlainTypography(source)));
  await run.run();
  return run.result;
}
