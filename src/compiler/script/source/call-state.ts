// What the probes of the source keep in the frame of a Wasm function, for one call of a function of the source.
import { entryOf } from "../../../state/grouping.js";
import type { SourceProgram } from "../../../symbols/program/index.js";
import { OP } from "../../../wasm/opcodes/index.js";
import type { Span } from "../../../diagnostics/diagnostic.js";
import { Rebuilder } from "../rebuild.js";
import { newVariable, set, zeroOf, type Cell, type State, type Statement, type Variable } from "../tree.js";
import { builtinNameOf } from "../visit.js";

/** Inlined calls share a Wasm frame, so each gets its own copies of the script's `frame` variables. */
export class OwnFrameVariables extends Rebuilder {
  private readonly copies = new Map<Variable, Variable>();

  protected override cell(cell: Cell): Cell {
    const { variable } = cell;
    if (variable.storage !== "frame" || variable.name.startsWith("$")) return cell;
    return entryOf(this.copies, variable, () => newVariable(variable)).cells[variable.cells.indexOf(cell)];
  }

  /** For the start of the call. */
  get clearing(): Statement[] {
    return [...this.copies.values()].flatMap(({ cells }) =>
      cells.map((cell) => set(cell, zeroOf(cell.type))),
    );
  }
}

/** The global that points to the stack in memory, if the function moves it. LLVM's linker makes it the first. */
export function stackPointerMovedBy(program: SourceProgram, fid: number, span: Span): State | undefined {
  const { globalNames, module, debugInfo } = program;
  const imported = module.imported.global.map(({ name }, index) => [index, name] as const);
  const [index = debugInfo ? 0 : -1] =
    [...globalNames, ...imported].find(([, name]) => name.endsWith("__stack_pointer")) ?? [];
  const code = program.code(fid);
  const isMoved = code.opcodeIds.some(
    (id, at) => id === OP["global.set"].id && code.firstIndex(at) === index,
  );
  if (!isMoved) return undefined;
  return {
    kind: "state",
    type: module.globals[index].type.kind === "i64" ? "u64" : "u32",
    space: "global",
    index,
    span,
  };
}

/** `return_early` passes over the epilogue, so it must itself give back the frame that the prologue has taken. */
export class FrameRelease extends Rebuilder {
  private readonly saved: Cell;

  constructor(private readonly pointer: State) {
    super();
    [this.saved] = newVariable({ name: "$stack_pointer", type: pointer.type, storage: "frame" }).cells;
  }

  /** For the start of the function, ahead of the prologue. */
  get saving(): Statement {
    return set(this.saved, this.pointer);
  }

  protected override statement(statement: Statement): Statement[] {
    const leaves = builtinNameOf(statement) === "return_early";
    return [...(leaves ? [set(this.pointer, this.saved)] : []), ...super.statement(statement)];
  }
}
