import type { Of } from "./syntax.js";
import type { Call, Callee, Cell, Expr, Statement } from "./tree.js";

export type Tree = Expr | Statement;

/** Direct children, in the order of evaluation. A cell that is only written is not a child. */
export function childrenOf(tree: Tree): readonly Tree[] {
  switch (tree.kind) {
    case "const":
    case "cell":
    case "state":
    case "bound":
    case "memory":
    case "break":
    case "continue":
      return [];
    case "field":
      return [tree.pointer];
    case "unary":
      return [tree.operand];
    case "chain":
      return [tree.first, ...tree.steps.map(({ operand }) => operand)];
    case "cast":
      return [tree.value];
    case "choice":
      return [tree.condition, tree.then, tree.otherwise];
    case "call":
      return tree.args;
    case "sequence":
      return [...tree.statements, tree.value];
    case "entry":
      return [tree.map, ...tree.key];
    case "set":
      return tree.target.kind === "cell" ? [tree.value] : [tree.target, tree.value];
    case "add":
      return [tree.amount];
    case "addToMap":
      return [...(tree.map.kind === "cell" ? [] : [tree.map]), ...tree.key, tree.amount];
    case "invoke":
      return tree.call.args;
    case "if":
      return [tree.condition, ...tree.then, ...tree.otherwise];
    case "loop":
      return tree.body;
    case "return":
      return tree.values;
    case "startup":
      return tree.statements;
  }
}

/** Every node of the trees. */
export function nodesOf(trees: readonly Tree[]): Tree[] {
  const nodes = [...trees];
  for (let next = 0; next < nodes.length; next++)
    for (const child of childrenOf(nodes[next])) nodes.push(child);
  return nodes;
}

export function callOf(tree: Tree): Call | undefined {
  return tree.kind === "call" ? tree : tree.kind === "invoke" ? tree.call : undefined;
}

/** The name of the built-in function that the node calls, or the empty string. */
export const builtinNameOf = (tree: Tree): string => calleeOf(tree, "builtin")?.builtin.name ?? "";

/** What the node calls, if that is of this kind. */
export function calleeOf<Kind extends Callee["kind"]>(tree: Tree, kind: Kind): Of<Callee, Kind> | undefined {
  const callee = callOf(tree)?.callee;
  return callee?.kind === kind ? (callee as Of<Callee, Kind>) : undefined;
}

export const callsAtMatchTime = (tree: Tree): boolean => calleeOf(tree, "library")?.atMatchTime === true;

/** The cells that this node itself assigns or adds to. */
export function cellsWrittenBy(tree: Tree): readonly Cell[] {
  if (tree.kind === "invoke") return tree.into;
  const target = tree.kind === "addToMap" ? tree.map : "target" in tree ? tree.target : undefined;
  return target?.kind === "cell" ? [target] : [];
}

/** Whether an expression folds to a constant at every site, given the cells that do. */
export function isStatic(expr: Expr, isKnown: (cell: Cell) => boolean = () => false): boolean {
  return nodesOf([expr]).every((node) => {
    if (node.kind === "cell") return isKnown(node);
    if (node.kind !== "call") return /^(const|bound|memory|unary|chain|cast|choice)$/.test(node.kind);
    return calleeOf(node, "builtin")?.builtin.folds || callsAtMatchTime(node);
  });
}

/** Whether control never passes the end of the statements. */
export function alwaysLeaves(statements: readonly Statement[]): boolean {
  return statements.some((each) => {
    if (each.kind === "loop") return !nodesOf(each.body).some(({ kind }) => kind === "break");
    if (each.kind === "if") return alwaysLeaves(each.then) && alwaysLeaves(each.otherwise);
    return each.kind === "return" || /^(trap|exit)$/.test(builtinNameOf(each));
  });
}
