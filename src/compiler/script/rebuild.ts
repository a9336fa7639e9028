// Copies a tree with some of its nodes replaced.
import type { Cell, Expr, MapKey, Statement, Target } from "./tree.js";

/** As it stands it makes a plain copy. Subclasses step in for the nodes that they change. */
export class Rebuilder {
  protected cell(cell: Cell): Cell {
    return cell;
  }

  protected all(exprs: readonly Expr[]): Expr[] {
    return exprs.map((each) => this.expression(each));
  }

  private key<T extends MapKey>(node: T): T {
    return { ...node, map: this.expression(node.map), key: this.all(node.key) };
  }

  expression(expr: Expr): Expr {
    switch (expr.kind) {
      case "const":
      case "state":
      case "bound":
      case "memory":
        return expr;
      case "cell":
        return this.cell(expr);
      case "field":
        return { ...expr, pointer: this.expression(expr.pointer) };
      case "unary":
        return { ...expr, operand: this.expression(expr.operand) };
      case "chain":
        return {
          ...expr,
          first: this.expression(expr.first),
          steps: expr.steps.map(({ operator, operand }) => ({ operator, operand: this.expression(operand) })),
        };
      case "cast":
        return { ...expr, value: this.expression(expr.value) };
      case "choice": {
        const [condition, then, otherwise] = this.all([expr.condition, expr.then, expr.otherwise]);
        return { ...expr, condition, then, otherwise };
      }
      case "call":
        return { ...expr, args: this.all(expr.args) };
      case "sequence":
        return { ...expr, statements: this.statements(expr.statements), value: this.expression(expr.value) };
      case "entry":
        return this.key(expr);
    }
  }

  protected statement(statement: Statement): Statement[] {
    switch (statement.kind) {
      case "set":
        return [
          {
            ...statement,
            target: this.expression(statement.target) as Target,
            value: this.expression(statement.value),
          },
        ];
      case "add":
        return [
          { ...statement, target: this.cell(statement.target), amount: this.expression(statement.amount) },
        ];
      case "addToMap":
        return [{ ...this.key(statement), amount: this.expression(statement.amount) }];
      case "invoke": {
        const call = { ...statement.call, args: this.all(statement.call.args) };
        return [{ ...statement, call, into: statement.into.map((cell) => this.cell(cell)) }];
      }
      case "if":
        return [
          {
            ...statement,
            condition: this.expression(statement.condition),
            then: this.statements(statement.then),
            otherwise: this.statements(statement.otherwise),
          },
        ];
      case "loop":
        return [{ ...statement, body: this.statements(statement.body) }];
      case "return":
        return [{ ...statement, values: this.all(statement.values) }];
      case "break":
      case "continue":
      case "startup":
        return [statement];
    }
  }

  statements(statements: readonly Statement[]): Statement[] {
    return statements.length === 1
      ? this.statement(statements[0])
      : statements.flatMap((each) => this.statement(each));
  }
}
