// What a JavaScript file says of a module's imports and exports, read from its syntax tree. The file never runs.
import { createRequire } from "node:module";
import type { AnyNode, MemberExpression, ObjectExpression, Options, Program } from "acorn";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { entryOf } from "../../state/grouping.js";

/** A read of a property, such as `wasmExports["V"]`. */
export interface Read {
  readonly key: string;
  /** The properties that its value is assigned to, as in `Module._step = …`. */
  readonly properties: readonly string[];
  /** Likewise the variables. */
  readonly variables: readonly string[];
  /** Where the value is assigned and called at once, the number of arguments. */
  readonly arity?: number;
}

export interface GlueSyntax {
  /** The reads of each object. A bundle may hold the glue of several modules. */
  readonly objects: readonly (readonly Read[])[];
  /** Each object literal, with the variable that stands for each key's value. */
  readonly literals: readonly ReadonlyMap<string, string | undefined>[];
}

/** Most modules need no parser, so it is loaded at the first call. */
const load = createRequire(import.meta.url);

function parse(text: string): Program | undefined {
  const acorn: typeof import("acorn") = load("acorn");
  const parseAs = (sourceType: Options["sourceType"]): Program | undefined =>
    orNothing(() => acorn.parse(text, { ecmaVersion: "latest", sourceType }));
  return parseAs("commonjs") ?? parseAs("module");
}

function keyOf(key: AnyNode, isComputed: boolean): string | undefined {
  if (key.type === "Identifier") return isComputed ? undefined : key.name;
  if (key.type === "TemplateLiteral" && key.expressions.length === 0) return key.quasis[0].value.raw;
  return key.type === "Literal" ? String(key.value) : undefined;
}

const propertyOf = (node: AnyNode): string | undefined =>
  node.type === "MemberExpression" ? keyOf(node.property, node.computed) : undefined;

/** `Module["asm"]` as its parts. */
function pathOf(node: AnyNode): string[] | undefined {
  if (node.type === "Identifier") return [node.name];
  const [object, key] = [node.type === "MemberExpression" && pathOf(node.object), propertyOf(node)];
  return object && key !== undefined ? [...object, key] : undefined;
}

/** Old glue has `function () { return asm.V.apply(null, arguments) }`, which stands for `asm.V`. */
const FORWARDER = ["FunctionExpression", "BlockStatement", "ReturnStatement", "CallExpression"];

/** `ancestors` ends with the member expression. */
function readOf(key: string, ancestors: readonly AnyNode[]): Read {
  let at = ancestors.length - 1;
  const outer = ancestors.slice(Math.max(0, at - FORWARDER.length - 1), at - 1);
  if (
    propertyOf(ancestors[at - 1]) === "apply" &&
    FORWARDER.every((type, depth) => outer[depth]?.type === type)
  )
    at -= FORWARDER.length + 1;
  const targets: AnyNode[] = [];
  for (; ; at--) {
    const [parent, child] = [ancestors[at - 1], ancestors[at]];
    if (parent.type === "AssignmentExpression" && parent.right === child) targets.push(parent.left);
    else if (parent.type === "VariableDeclarator") targets.push(parent.id);
    else break;
  }
  const user = ancestors[at - 1];
  const isCalled =
    user.type === "CallExpression" &&
    user.callee === ancestors[at] &&
    user.arguments.every(({ type }) => type === "Identifier");
  return {
    key,
    properties: targets.flatMap((target) => propertyOf(target) ?? []),
    variables: targets.flatMap((target) => (target.type === "Identifier" ? target.name : [])),
    arity: isCalled && targets.length > 0 ? user.arguments.length : undefined,
  };
}

function entriesOf({ properties }: ObjectExpression): Map<string, string | undefined> {
  return new Map(
    properties.flatMap((property) => {
      if (property.type !== "Property") return [];
      const [key, { value }] = [keyOf(property.key, property.computed), property];
      return key === undefined ? [] : [[key, value.type === "Identifier" ? value.name : undefined]];
    }),
  );
}

const scopesOf = (ancestors: readonly AnyNode[]): AnyNode[] =>
  ancestors.filter(({ type }) => type.includes("Function"));

/** Of the reads, only those of the keys that are wanted. Nothing if the text is not JavaScript. */
export function readGlueSyntax(text: string, isWanted: (key: string) => boolean): GlueSyntax | undefined {
  const program = parse(text);
  if (!program) return undefined;
  const walk: typeof import("acorn-walk") = load("acorn-walk");
  const declared = new Map<AnyNode | undefined, Set<string>>();
  const declare = (scope: AnyNode | undefined, pattern: AnyNode): void => {
    if (pattern.type === "Identifier") entryOf(declared, scope, () => new Set()).add(pattern.name);
  };
  const found: { read: Read; path: string[]; scopes: AnyNode[] }[] = [];
  const literals: Map<string, string | undefined>[] = [];
  walk.ancestor(program, {
    Function: (node) => node.params.forEach((param) => declare(node as AnyNode, param)),
    VariableDeclarator: (node, _, ancestors) => declare(scopesOf(ancestors as AnyNode[]).at(-1), node.id),
    ObjectExpression: (node) => void literals.push(entriesOf(node)),
    MemberExpression(node: MemberExpression, _, all) {
      const [key, ancestors] = [propertyOf(node), all as AnyNode[]];
      const path = key !== undefined && isWanted(key) ? pathOf(node.object) : undefined;
      if (path) found.push({ read: readOf(key!, ancestors), path, scopes: scopesOf(ancestors) });
    },
  });
  // Minified code gives one name to many variables, so the function that declares one is part of its identity.
  const objects = new Map<string, Read[]>();
  for (const { read, path, scopes } of found) {
    const scope = scopes.findLast((each) => declared.get(each)?.has(path[0]));
    entryOf(objects, JSON.stringify([scope?.start, path]), () => []).push(read);
  }
  return { objects: [...objects.values()], literals };
}
