// A probe's code at one site, with all that is known there folded in.
import { isAtBoundary } from "../events/events.js";
import { fixedCells, ConstantFolder, type World } from "../script/fold.js";
import { inlineCalls } from "../script/inline.js";
import { SharingOptimiser } from "../script/open-values.js";
import { mayOptimise, Optimiser } from "../script/optimise.js";
import type { Body, Probe } from "../script/program.js";
import type { Cell, Const, Expr, Statement, Variable } from "../script/tree.js";
import { Memo } from "./memo.js";

/** Sites for which the code folds alike share one action. */
export interface Action {
  readonly probe: Probe;
  readonly statements: readonly Statement[];
  readonly siteVariables: readonly Variable[];
  /** The constant first values of its per-site cells, and the code that gives the others theirs. */
  readonly initial: ReadonlyMap<Cell, Const>;
  readonly startup: readonly Statement[];
  /** Whether `statements` still have bound variables, whose values the site gives. */
  readonly hasOpenValues?: boolean;
}

export interface FoldedBody {
  readonly predicate?: Memo<Expr>;
  readonly action: Memo<Action>;
  /** With small functions inlined, and by how many nodes that makes it larger. */
  readonly inlined?: { readonly action: Memo<Action>; readonly growth: number };
}

export function prepareBody(
  world: World,
  probe: Probe,
  { predicate, statements, siteVariables }: Body,
): FoldedBody {
  const optimises = mayOptimise(world, statements);
  const Best = isAtBoundary(probe.event) ? Optimiser : SharingOptimiser;
  const actionOf = (code: readonly Statement[]): Memo<Action> => {
    const fixed = fixedCells(code);
    return new Memo(
      (place) => new (optimises ? Best : ConstantFolder)(world, fixed, place),
      (constantFolder) => ({
        probe,
        statements: constantFolder.statements(code),
        siteVariables,
        initial: constantFolder.initial,
        startup: constantFolder.startup,
        hasOpenValues: constantFolder instanceof SharingOptimiser && constantFolder.hasOpenValues,
      }),
    );
  };
  // A predicate is only folded: what decides it at match time also decides which rows the report has.
  const predicateOf = (test: Expr): Memo<Expr> => {
    const fixed = fixedCells([test]);
    return new Memo(
      (place) => new ConstantFolder(world, fixed, place),
      (constantFolder) => constantFolder.expression(test),
    );
  };
  const inlined = optimises ? inlineCalls(statements) : undefined;
  return {
    predicate: predicate && predicateOf(predicate),
    action: actionOf(statements),
    inlined: inlined?.growth ? { action: actionOf(inlined.statements), growth: inlined.growth } : undefined,
  };
}
