// Showing, evaluating and setting values.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { fail } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";
import { bare } from "../../symbols/dwarf/types.js";
import type { Call } from "../calls.js";
import { completeExpression } from "../completion.js";
import { assign } from "../expressions/conversion.js";
import { changesProgram, compile, compileQuery, evaluate } from "../expressions/evaluator.js";
import type { Expression } from "../expressions/syntax.js";
import { reading } from "../values/idioms.js";
import { orError, valueText } from "../values/printer.js";
import { typeTextOf } from "../values/type-text.js";
import { addressOf, hex, numberOf, tryBytes, type Value } from "../values/value.js";
import type { Editor } from "./editor.js";
import { attempt } from "./errors.js";
import type { Handlers } from "./messages.js";
import { childrenOf, listOf, scopesOf, type Children, type Node } from "./tree.js";

type Shown = Omit<DebugProtocol.Variable, "name">;

/** Of the values in one row. The rest is a click away. */
const BUDGET = 40;
/** In one response. A damaged length may ask for billions. */
const MOST_CHILDREN = 1_000_000;

export class Variables {
  /** What the function that was just left has given. */
  returned: readonly Value[] = [];
  private containers: { readonly children: Children; readonly call?: Call }[] = [];
  /** References of earlier stops must not name something new. */
  private firstReference = 1;

  constructor(private readonly editor: Editor) {}

  forget(): void {
    this.firstReference += this.containers.length;
    [this.containers, this.returned] = [[], []];
  }

  private referenceTo(children: Children, call?: Call): number {
    return this.firstReference + this.containers.push({ children, call }) - 1;
  }

  private container(reference: number): Variables["containers"][number] {
    return this.containers[reference - this.firstReference] ?? fail("this value is of an earlier stop");
  }

  child(reference: number, name: string): { node: Node; call?: Call } {
    const { children, call } = this.container(reference);
    const index =
      children.isIndexed && !children.hasKeys
        ? Number(/^\[(\d+)\]$/.exec(name)?.[1])
        : Array.from({ length: children.length }, (_, at) => printable(children.at(at).name)).indexOf(name);
    return index >= 0 && index < children.length
      ? { node: children.at(index), call }
      : fail(`there is no \`${name}\` here`);
  }

  /** That of a pointer is what it points to. */
  private memoryOf(value: Value): string | undefined {
    if (value.kind !== "datum") return undefined;
    const datum = reading(this.editor.session, value);
    const address =
      bare(datum.type).kind === "pointer" && tryBytes(datum) ? numberOf(datum) : addressOf(datum);
    return address === undefined ? address : hex(address);
  }

  private show(node: Node, call?: Call, format?: DebugProtocol.ValueFormat, budget?: number): Shown {
    const { session } = this.editor;
    const value = node.value();
    const children = attempt(() => childrenOf(session, node)).value;
    const style = { budget, format: format?.hex ? ("x" as const) : undefined };
    return {
      value: printable(orError(() => valueText(session, value, style))),
      type: printable(typeTextOf(value)),
      evaluateName: node.expression,
      variablesReference: children ? this.referenceTo(children, call) : 0,
      ...(children?.isIndexed && { indexedVariables: Math.min(children.length, 2 ** 31 - 1) }),
      memoryReference: attempt(() => this.memoryOf(value)).value,
    };
  }

  /** It must not change the program. */
  nodeOf(text: string, call?: Call): Node {
    const { session } = this.editor;
    const names = session.names(call);
    const expression: Expression = compileQuery(text, names);
    const value = (): Value =>
      evaluate(session, names, expression, call && session.machine.frames[call.depth]);
    return { name: text, expression: /^[\w.:]+$/.test(text) ? text : `(${text})`, value };
  }

  private set(node: Node, text: string, call?: Call, format?: DebugProtocol.ValueFormat): Shown {
    const { session } = this.editor;
    session.requireRunning();
    // An editor offers the old text to edit, and a character shows as `120 'x'`.
    const source = this.nodeOf(text.replace(/^(-?\d+) [LuU]?'.+'$/, "$1"), call);
    session.edit(() => assign(session, node.value(), source.value()));
    this.editor.invalidateVariables();
    return this.show(node, call, format, BUDGET);
  }

  private evaluate({ expression: text, frameId, context, format }: DebugProtocol.EvaluateArguments): unknown {
    const { session } = this.editor;
    const call = this.editor.callOf(frameId);
    const names = session.names(call);
    const expression = compile(text, names);
    const isGlance = context === "hover" || context === "watch";
    const isEdit = changesProgram(expression) && !isGlance;
    const result = isEdit ? session.evaluate(expression, names, call) : undefined;
    if (isEdit) this.editor.invalidateVariables();
    const node = result ? { name: text, value: () => result } : this.nodeOf(text, call);
    const { value, ...rest } = this.show(node, call, format, isGlance ? BUDGET : undefined);
    return { ...rest, result: value };
  }

  readonly handlers: Handlers = {
    scopes: ({ frameId }: DebugProtocol.ScopesArguments) => {
      const call = this.editor.callOf(frameId)!;
      const returned =
        frameId === 1 ? this.returned.map((value) => ({ name: "(returned)", value: () => value })) : [];
      const scopes = scopesOf(this.editor.session, call).map(([name, nodes], at) => ({
        name,
        presentationHint: at === 0 ? "locals" : name.startsWith("Wasm") ? "registers" : undefined,
        variablesReference: this.referenceTo(listOf(at === 0 ? [...returned, ...nodes] : nodes), call),
        expensive: false,
      }));
      return { scopes };
    },

    variables: ({
      variablesReference,
      filter,
      start = 0,
      count,
      format,
    }: DebugProtocol.VariablesArguments) => {
      const { children, call } = this.container(variablesReference);
      if (filter && (filter === "indexed") !== !!children.isIndexed) return { variables: [] };
      const length = Math.min(children.length - start, count || Infinity);
      if (length > MOST_CHILDREN)
        fail(
          `${length} elements are too many at once`,
          `ask for at most ${MOST_CHILDREN}, or evaluate a part such as \`array[0]@100\``,
        );
      const variables = Array.from({ length }, (_, at) => {
        const node = children.at(start + at);
        const { value, error } = attempt(() => this.show(node, call, format, BUDGET));
        return {
          name: printable(node.name),
          ...(value ?? { value: `<error: ${error}>`, variablesReference: 0 }),
        };
      });
      return { variables };
    },

    evaluate: (args: DebugProtocol.EvaluateArguments) => this.evaluate(args),

    setVariable: ({ variablesReference, name, value, format }: DebugProtocol.SetVariableArguments) => {
      const { node, call } = this.child(variablesReference, name);
      return this.set(node, value, call, format);
    },

    setExpression: ({ expression, value, frameId, format }: DebugProtocol.SetExpressionArguments) => {
      const call = this.editor.callOf(frameId);
      return this.set(this.nodeOf(expression, call), value, call, format);
    },

    completions: ({ text, line, column, frameId }: DebugProtocol.CompletionsArguments) => {
      const { editor } = this;
      const lines = text.split(/\r\n|\r|\n/);
      const current =
        lines[line === undefined ? 0 : editor.lineIn(line) - 1] ?? fail(`the text has no line ${line}`);
      const typed = current.slice(0, column - editor.settings.firstColumn);
      const [words, { length }] = completeExpression(editor.session, typed, editor.callOf(frameId));
      const start = editor.settings.firstColumn + typed.length - length;
      return { targets: words.map((label) => ({ label, start, length })) };
    },
  };
}
