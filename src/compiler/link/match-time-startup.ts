// A library that is given `app_bytes` at start-up needs them at match time too. So what the script's start-up
// statements do to such a library is also done to the instance that serves its `@static` calls, as far as it is known
// by then.
import { WhammError, type DiagnosticLog } from "../../diagnostics/diagnostic.js";
import { fixedCells, ConstantFolder, isValue, type World } from "../script/fold.js";
import type { Program } from "../script/program.js";
import {
  binary,
  constant,
  type Call,
  type Cell,
  type Const,
  type Expr,
  type Statement,
} from "../script/tree.js";
import { callOf, cellsWrittenBy, nodesOf, type Tree } from "../script/visit.js";
import type { MatchTimeCalls } from "./match-time.js";

const isCopy = (call?: Call): call is Call =>
  call?.callee.kind === "builtin" && call.callee.builtin.name === "memcpy";

const isAppBytes = (node: Tree): boolean =>
  node.kind === "bound" && node.origin.kind === "module" && node.origin.isAddress === true;

/** The libraries that have `@static` calls, and a memory into which the start-up code copies. */
function librariesToStartAtMatchTime({ startup, probes, functions }: Program): Set<string> {
  const atStartup = nodesOf(startup);
  if (!atStartup.some(isAppBytes)) return new Set();
  const bodies = [...new Set(probes.map(({ body }) => body))];
  const elsewhere = nodesOf([
    ...bodies.flatMap(({ predicate, statements }) => [...(predicate ? [predicate] : []), ...statements]),
    ...functions.flatMap(({ body }) => body),
  ]);
  const asked = [...atStartup, ...elsewhere].flatMap((node) => {
    const callee = callOf(node)?.callee;
    return callee?.kind === "library" && callee.atMatchTime ? [callee.library] : [];
  });
  const named = atStartup.flatMap((node) => (node.kind === "memory" ? [node.library] : []));
  return new Set(named.filter((library) => asked.includes(library)));
}

/** The bytes from a constant address on. */
function bytesAt(address: Expr): Uint8Array | undefined {
  if (address.kind === "const") return address.value instanceof Uint8Array ? address.value : undefined;
  if (address.kind === "cast") return bytesAt(address.value);
  if (address.kind !== "chain" || address.steps.length !== 1) return undefined;
  const [{ operator, operand }] = address.steps;
  return operator === "+" && isValue(operand)
    ? bytesAt(address.first)?.subarray(Number(operand.value))
    : undefined;
}

/** Runs statements by folding them, with the values that the variables have by then. */
class MatchTimeStartup extends ConstantFolder {
  private readonly values = new Map<Cell, Const>();

  constructor(
    private readonly around: World,
    private readonly libraries: ReadonlySet<string>,
    private readonly calls: MatchTimeCalls,
    private readonly log: DiagnosticLog,
  ) {
    super(around, new Set());
  }

  private copy(call: Call): void {
    const [, source, memory, target, length] = call.args.map((arg) => this.expression(arg));
    const isTarget = (name: string): boolean =>
      isValue(memory) && this.around.memoryOf(name) === Number(memory.value);
    const library = [...this.libraries].find(isTarget);
    if (library === undefined) return;
    const bytes = bytesAt(source);
    if (!bytes || !isValue(target) || !isValue(length)) return this.leaveOut(call);
    this.calls.write(library, Number(target.value), bytes.subarray(0, Number(length.value)), call.span);
  }

  private concerns(call?: Call): call is Call {
    return call?.callee.kind === "library" && this.libraries.has(call.callee.library);
  }

  private leaveOut({ span }: Call, reason = "it depends on the running program"): undefined {
    this.log.warn(`\`@static\` calls do not see what this does: ${reason}`, undefined, span);
  }

  private perform(call: Call): Const | undefined {
    const args = call.args.map((arg) => this.expression(arg));
    if (call.callee.kind !== "library" || !args.every(isValue)) return this.leaveOut(call);
    try {
      const result = this.around.callNow(call.callee.library, call.callee.name, args, call.span);
      if (result === undefined || call.results.length !== 1) return undefined;
      return constant(call.results[0], result);
    } catch (error) {
      if (!(error instanceof WhammError)) throw error;
      return this.leaveOut(call, error.diagnostics[0].message);
    }
  }

  override expression(expr: Expr): Expr {
    if (expr.kind === "cell") return this.values.get(expr) ?? expr;
    return expr.kind === "call" && this.concerns(expr)
      ? (this.perform(expr) ?? expr)
      : super.expression(expr);
  }

  private assign(cell: Cell, value: Expr): void {
    if (value.kind === "const") this.values.set(cell, value);
    else this.values.delete(cell);
  }

  private passOver(statement: Statement): void {
    for (const node of nodesOf([statement])) {
      const call = callOf(node);
      for (const cell of cellsWrittenBy(node)) this.values.delete(cell);
      if (call?.callee.kind === "function") this.values.clear();
      const inner = call?.callee.kind === "function" ? nodesOf(call.callee.fn.body) : [node];
      if (inner.some((each) => this.concerns(callOf(each)) || isCopy(callOf(each))))
        this.leaveOut(call!, "it is inside a loop or a function, or depends on the running program");
    }
  }

  protected override statement(statement: Statement): Statement[] {
    const call = callOf(statement);
    if (isCopy(call)) this.copy(call);
    else if (this.concerns(call)) this.perform(call);
    else if (statement.kind === "set" && statement.target.kind === "cell")
      this.assign(statement.target, this.expression(statement.value));
    else if (statement.kind === "add")
      this.assign(statement.target, this.expression(binary(statement.target, "+", statement.amount)));
    else {
      const condition = statement.kind === "if" ? this.expression(statement.condition) : undefined;
      if (statement.kind !== "if" || condition?.kind !== "const") this.passOver(statement);
      else this.statements(condition.value === 0n ? statement.otherwise : statement.then);
    }
    return [];
  }
}

/** Folds the script-level statements. */
export function foldStartup(
  program: Program,
  world: World,
  calls: MatchTimeCalls,
  log: DiagnosticLog,
): Statement[] {
  const constantFolder = new ConstantFolder(world, fixedCells(program.startup));
  const libraries = librariesToStartAtMatchTime(program);
  const matchTimeStartup =
    libraries.size > 0 ? new MatchTimeStartup(world, libraries, calls, log) : undefined;
  // One by one, so that a `@static` call among them sees those before it.
  return program.startup.flatMap((statement) => {
    const folded = constantFolder.statements([statement]);
    matchTimeStartup?.statements(folded);
    return folded;
  });
}
