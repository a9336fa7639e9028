// A probe's code at one site, with all that is known there folded in.
import { EXTENT } from "../events/binding.js";
import type { Place } from "../events/place.js";
import { fixedCells, Folder, type World } from "../script/fold.js";
import type { Body, Probe } from "../script/program.js";
import type { Cell, Const, Expr, Statement, Variable } from "../script/tree.js";

/** Sites for which the code folds alike share one action. */
export interface Action {
  readonly probe: Probe;
  readonly statements: readonly Statement[];
  readonly siteVariables: readonly Variable[];
  /** The constant first values of its per-site cells, and the code that gives the others theirs. */
  readonly initial: ReadonlyMap<Cell, Const>;
  readonly startup: readonly Statement[];
}

/** Folds again only where the result may differ from the last. */
class Memo<T> {
  private value!: T;
  private extent: number = EXTENT.site;
  private fid = -1;

  constructor(
    private readonly world: World,
    private readonly fixed: ReadonlySet<Cell>,
    private readonly fold: (folder: Folder) => T,
  ) {}

  at(place: Place): T {
    if (this.extent < EXTENT.function || (this.extent === EXTENT.function && this.fid === place.code.fid))
      return this.value;
    const folder = new Folder(this.world, this.fixed, place);
    this.value = this.fold(folder);
    [this.extent, this.fid] = [folder.extent, place.code.fid];
    return this.value;
  }
}

export interface FoldedBody {
  readonly predicate?: Memo<Expr>;
  readonly action: Memo<Action>;
}

export function prepareBody(
  world: World,
  probe: Probe,
  { predicate, statements, siteVariables }: Body,
): FoldedBody {
  return {
    predicate:
      predicate && new Memo(world, fixedCells([predicate]), (folder) => folder.expression(predicate)),
    action: new Memo(world, fixedCells(statements), (folder) => ({
      probe,
      statements: folder.statements(statements),
      siteVariables,
      initial: folder.initial,
      startup: folder.startup,
    })),
  };
}
