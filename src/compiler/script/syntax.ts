// The trees that grammar/whamm.peggy builds.
import type { Span } from "../../diagnostics/diagnostic.js";

type Node<Kind extends string, Fields = unknown> = {
  readonly kind: Kind;
  readonly span: Span;
} & Readonly<Fields>;

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export type TypeSyntax =
  | Node<"named", { name: string; args: TypeSyntax[] }>
  | Node<"tuple", { items: TypeSyntax[] }>
  | Node<"array", { element: TypeSyntax; length: Expression }>;

type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>";
export type Operator = Comparison | Arithmetic | "&&" | "||";

export type Expression =
  | Node<"integer", { value: bigint }>
  | Node<"float", { value: number }>
  | Node<"boolean", { value: boolean }>
  | Node<"string", { value: string }>
  | Node<"name", { text: string }>
  /** A name of the application's source, without its first dollar sign. */
  | Node<"source", { text: string }>
  | Node<"member", { target: Expression; name: Name }>
  | Node<"dereference" | "address", { target: Expression }>
  | Node<"tuple", { items: Expression[] }>
  | Node<"unary", { operator: "-" | "!" | "~"; operand: Expression }>
  | Node<"chain", { first: Expression; steps: { operator: Operator; operand: Expression }[] }>
  | Node<"cast", { value: Expression; type: TypeSyntax }>
  | Node<"choice", { condition: Expression; then: Expression; otherwise: Expression }>
  | Node<"index", { target: Expression; key: Expression }>
  | Node<"item", { target: Expression; position: number }>
  | Node<"call", { name: Name; args: Expression[] }>
  | Node<"method", { target: Expression; name: Name; args: Expression[] }>
  | Node<"annotated", { annotation: Name; value: Expression }>;

export type Modifier = "report" | "unshared" | "shared" | "frame" | "export";

interface Arm {
  readonly condition: Expression;
  readonly body: Statement[];
}

export type Statement =
  | Node<"var", { modifiers: Modifier[]; name: Name; type: TypeSyntax | null; value: Expression | null }>
  | Node<"assign", { target: Expression; operator: Arithmetic | ""; value: Expression }>
  | Node<"evaluate", { value: Expression }>
  | Node<"return", { value: Expression | null }>
  | Node<"break">
  | Node<"continue">
  | Node<"if", { arms: Arm[]; otherwise: Statement[] }>
  | Node<"while", Arm>
  | Node<"for", { key: Name; value: Name | null; map: Expression; body: Statement[] }>
  | Node<
      "switch",
      { subject: Expression; cases: { labels: Expression[]; body: Statement[] }[]; otherwise: Statement[] }
    >;

interface TypedName {
  readonly name: Name;
  readonly type: TypeSyntax;
}

export interface Signature {
  readonly name: Name;
  readonly params: TypedName[];
  readonly result: TypeSyntax | null;
}

export interface Rule {
  readonly parts: string[];
  /** For each part of a rule of the provider `source`, the `param` that gives it. */
  readonly parameters?: (Name | undefined)[];
  readonly generics: { name: Name; constraint: Name | null }[];
  readonly bounds: TypedName[];
  readonly span: Span;
}

export type Item =
  | Statement
  | Node<"use", { name: Name; imported: Signature[] | null }>
  | Node<"optional">
  | Node<"fn", Signature & { body: Statement[] }>
  | Node<"param", TypedName & { value: Expression }>
  | Node<"probe", { rule: Rule; predicate: Expression | null; body: Statement[] }>;

/** The member of a union of trees that has the given kind. */
export type Of<Tree, Kind> = Extract<Tree, { kind: Kind }>;
