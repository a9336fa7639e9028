// Runs a .wast file by whamm's conventions.
import { instrument } from "../../compiler/instrument.js";
import {
  diagnostic,
  fail,
  unlessRefused,
  WhammError,
  type Diagnostic,
  type Source,
} from "../../diagnostics/diagnostic.js";
import { memoised } from "../../symbols/memoised.js";
import { withPlainTypography } from "../../wasm/typography.js";
import { assembleModule, Store, type Mismatch } from "./store.js";
import { isAssertion, parseSuite, type Case, type Command, type Suite } from "./suite.js";

type Problem = Mismatch | { readonly diagnostics: readonly Diagnostic[] };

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
  /** The assertions that passed, but lack their `;; @passes_uninstr`. */
  readonly unmarkedLines: number[];
}

export const HOLDS_PLAIN = diagnostic(
  "error",
  "the assertion also holds without the script",
  "if that is meant, put `;; @passes_uninstr` above it",
);
const NEEDS_NO_SCRIPT = { diagnostics: [HOLDS_PLAIN] };

const attempt = (store: Store, { form }: Command): Problem | undefined =>
  unlessRefused(
    () => store.execute(form),
    ({ diagnostics }) => ({ diagnostics }),
  );

const callsModule = (command: Command): boolean => isAssertion(command) && command.form[1]?.[0] !== "module";

class SuiteRun {
  readonly result: WastResult = { passed: 0, failures: [], unmarkedLines: [] };
  private readonly bytesOf = memoised(assembleModule);

  constructor(private readonly suite: Suite) {}

  async run(): Promise<void> {
    const { setup, cases } = this.suite;
    // Else it runs only under the scripts, which may be what keeps its start function from trapping.
    if (cases.length === 0 || setup.some(isAssertion)) this.check(this.newStore(), setup);
    for (const each of cases) await this.runCase(each);
  }

  private newStore(instrumented?: Uint8Array): Store {
    return new Store((form) => (form === this.suite.target?.form && instrumented) || this.bytesOf(form));
  }

  private check(store: Store, commands: readonly Command[], refused: readonly Command[] = []): void {
    for (const command of commands) {
      const { line, text } = command;
      const problem = attempt(store, command) ?? (refused.includes(command) ? NEEDS_NO_SCRIPT : undefined);
      if (problem) this.result.failures.push({ line, text, problem, count: 1 });
      else if (isAssertion(command)) this.result.passed++;
    }
  }

  /** As in whamm, the assertion is tried on a fresh module, without the assertions before it. */
  private holdsPlain(assertion: Command, { commands }: Case): boolean {
    const store = this.newStore();
    for (const command of [...this.suite.setup, ...commands.slice(0, commands.indexOf(assertion))]) {
      if (!isAssertion(command) && attempt(store, command)) return false;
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
      if (!(error instanceof WhammError)) throw error;
      return this.failCase(each, { diagnostics: error.diagnostics });
    }
    for (const command of setup) {
      const problem = isAssertion(command) ? undefined : attempt(store, command);
      if (problem) return this.failCase(each, problem);
    }
    const assertions = each.commands.filter(callsModule);
    const holding = assertions.filter((command) => this.holdsPlain(command, each));
    const vacuous = holding.filter(({ passesPlain }) => !passesPlain);
    // whamm's own suite has unmarked ones beside others that do test the script, so those only draw a warning.
    const isTested = holding.length < assertions.length;
    if (isTested) this.result.unmarkedLines.push(...vacuous.map(({ line }) => line));
    this.check(store, each.commands, isTested ? [] : vacuous);
  }
}

/** Rejects only for a file that cannot be split into commands. */
export async function runWast(source: Source): Promise<WastResult> {
  const suite = parseSuite(withPlainTypography(source));
  if (suite.setup.length + suite.cases.length === 0) fail(`${source.name} holds no command`);
  const run = new SuiteRun(suite);
  await run.run();
  return run.result;
}
