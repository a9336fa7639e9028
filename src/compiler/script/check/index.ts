// From scripts to a checked program.
import { fail, type DiagnosticLog, type Source } from "../../../diagnostics/diagnostic.js";
import { didYouMean } from "../../../diagnostics/suggest.js";
import { isTuple, leavesOf, VOID, type Type } from "../../events/types.js";
import { parseScript } from "../parse.js";
import type { LibraryInterface, Program } from "../program.js";
import type { Item, Name, Of, Signature, Statement as StatementSyntax } from "../syntax.js";
import { CORE, newVariable, type ScriptFunction } from "../tree.js";
import { alwaysLeaves } from "../visit.js";
import { HEAP_EVENTS, HEAP_PARAMETERS, isOnHeap, lowerHeapProbes } from "./heap-events.js";
import { EVENT_VARIABLES } from "./heap-bookkeeping.js";
import { INTERNAL } from "./names.js";
import { checkParameter } from "./parameters.js";
import { checkProbe } from "./probes.js";
import { rankProbes, type CheckedRule } from "./ranking.js";
import { Scope, type ScriptNames, type Shared } from "./scope.js";
import { checkBody } from "./statements.js";
import { completeSupport, SUPPORT_VARIABLES } from "./support.js";
import { outsideProbes } from "./surroundings.js";

export interface CheckOptions extends Pick<Shared, "admit"> {
  /** The libraries on offer, `whamm_core` among them. */
  readonly libraries: ReadonlyMap<string, LibraryInterface>;
  /** Values for `param` declarations, as the user wrote them. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly log: DiagnosticLog;
}

const MAX_ERRORS = 10;
const MAX_PROBES = 500_000;

const isStatement = (item: Item): item is StatementSyntax =>
  !["use", "optional", "fn", "param", "probe"].includes(item.kind);
const itemsOf = <Kind extends Item["kind"]>(items: readonly Item[], kind: Kind): Of<Item, Kind>[] =>
  items.filter((item): item is Of<Item, Kind> => item.kind === kind);

function requireDistinct(items: readonly { name: Name }[]): void {
  const seen = new Set<string>();
  for (const { text, span } of items.map(({ name }) => name)) {
    if (seen.has(text)) fail(`\`${text}\` is already declared`, "choose another name", span);
    seen.add(text);
  }
}

function expectationOf({ body }: Of<Item, "probe">): string | undefined {
  for (const statement of body) {
    const value = statement.kind === "evaluate" ? statement.value : undefined;
    const [text] = value?.kind === "call" && value.name.text === "expect_sites" ? value.args : [];
    if (text?.kind === "string") return text.value;
  }
}

class ProgramChecker {
  readonly shared: Shared;
  readonly functions: ScriptFunction[] = [];
  probes: CheckedRule[] = [];
  readonly parameterNames = new Set<string>();
  readonly settings: Record<string, string> = {};
  private errorCount = 0;

  constructor(private readonly options: CheckOptions) {
    this.shared = {
      log: options.log,
      libraries: new Map([[CORE, options.libraries.get(CORE)!]]),
      variables: [],
      variableNames: new Set(),
      startup: [],
      frameVariables: new Map(),
      sharedVariables: new Map(),
      support: new Set(),
      admit: options.admit,
    };
  }

  /** One run shows several errors, but not screens of them. */
  private attempt<T>(action: () => T): T | undefined {
    const { log } = this.options;
    const checked = log.attempt(() => ({ value: action() }));
    if (!checked && ++this.errorCount === MAX_ERRORS) log.throwErrors();
    return checked?.value;
  }

  private use(scope: Scope, { name: { text, span }, imported }: Of<Item, "use">): void {
    const wasmType = (syntax: NonNullable<Signature["result"]>): Type => {
      const type = scope.resolveType(syntax);
      return typeof type === "string"
        ? type
        : fail("the host's functions take and give single values", undefined, syntax.span);
    };
    for (const { result } of imported ?? [])
      if (result && (wasmType(result) === "str" || wasmType(result) === "stack"))
        fail(`the host cannot return a \`${wasmType(result)}\``, "return a number or a `bool`", result.span);
    const functions = imported?.map(
      ({ name, params, result }) =>
        [
          name.text,
          { params: params.map(({ type }) => wasmType(type)), results: result ? [wasmType(result)] : [] },
        ] as const,
    );
    const offered = this.options.libraries;
    if (functions && (offered.has(text) || this.shared.libraries.has(text)))
      fail(`there is already a library \`${text}\``, undefined, span);
    const library = functions
      ? { functions: new Map(functions), hasMemory: false, fromHost: true }
      : (offered.get(text) ?? this.shared.libraries.get(text));
    if (!library)
      fail(
        `there is no library \`${text}\``,
        didYouMean(text, offered.keys()) ?? `pass it with \`--user-libs ${text}=${text}.wasm\``,
        span,
      );
    this.shared.libraries.set(text, library);
    scope.script.libraries.add(text);
  }

  private declareFunction(scope: Scope, { name, params, result }: Of<Item, "fn">): ScriptFunction {
    const variables = params.map((param) =>
      newVariable({
        name: param.name.text,
        type: scope.resolveType(param.type),
        storage: "local",
        span: param.name.span,
      }),
    );
    const type = result ? scope.resolveType(result) : VOID;
    if (typeof type !== "string" && !isTuple(type))
      fail("a function returns plain values", undefined, result!.span);
    const fn = { name: name.text, params: variables, result: type, body: [] };
    scope.script.functions.set(name.text, fn);
    this.functions.push(fn);
    return fn;
  }

  private defineFunction(
    names: ScriptNames,
    fn: ScriptFunction,
    { name, params, body }: Of<Item, "fn">,
  ): void {
    const scope = new Scope(this.shared, names, outsideProbes(), fn);
    params.forEach((param, at) => scope.declare(param.name, fn.params[at]));
    fn.body = checkBody(scope, body);
    if (leavesOf(fn.result).length > 0 && !alwaysLeaves(fn.body))
      fail(`\`${fn.name}\` can end without a result`, "end it with `return`", name.span);
  }

  /** A script sees the names of the one before it, and may declare them anew. */
  script(source: Source, earlier?: ScriptNames): ScriptNames {
    const internal = source.name === INTERNAL;
    const items = parseScript(source, internal || source.name === HEAP_EVENTS);
    const names = {
      values: new Map(earlier?.values),
      inherited: earlier?.values,
      functions: new Map(earlier?.functions),
      libraries: new Set(earlier?.libraries),
    };
    if (internal) names.libraries.add(CORE);
    if (itemsOf(items, "probe").some(isOnHeap))
      this.shared.heapVariables ??= this.script({ name: INTERNAL, text: EVENT_VARIABLES }).values;
    const scope = new Scope(this.shared, names, outsideProbes(), "script");
    for (const item of itemsOf(items, "use")) this.use(scope, item);
    requireDistinct(itemsOf(items, "param"));
    for (const item of itemsOf(items, "param")) {
      names.values.set(item.name.text, checkParameter(scope, item, this.options.parameters, this.settings));
      this.parameterNames.add(item.name.text);
    }
    requireDistinct(itemsOf(items, "fn"));
    const functions = itemsOf(items, "fn").map((item) => [this.declareFunction(scope, item), item] as const);
    for (const statement of checkBody(scope, items.filter(isStatement))) this.shared.startup.push(statement);

    for (const [fn, item] of functions) this.attempt(() => this.defineFunction(names, fn, item));
    const isOptional = itemsOf(items, "optional").length > 0;
    for (const item of itemsOf(items, "probe")) {
      const rule = {
        text: item.rule.parts.join(":"),
        span: item.rule.span,
        isEmpty: item.body.length === 0,
        isOptional,
        missed: expectationOf(item),
        internal,
      };
      for (const probe of this.attempt(() => checkProbe(this.shared, names, item)) ?? [])
        this.probes.push({ ...probe, rule });
      if (this.probes.length > MAX_PROBES)
        fail(
          `the rules name more than ${MAX_PROBES} events in all`,
          "join probes that share a rule",
          rule.span,
        );
    }
    return names;
  }

  /** Turns the probes on `wasm:heap` into functions, and adds the probes that call them. */
  followHeap(): void {
    const { heapVariables: values, admit } = this.shared;
    const onHeap = this.probes.filter(({ event }) => event.package === "heap");
    if (!values || onHeap.length === 0) return;
    if (admit) fail("the engine interface has no `wasm:heap` events", undefined, onHeap[0].rule.span);
    const { handlers, bookkeeping } = lowerHeapProbes(onHeap, this, values);
    this.probes = this.probes.filter((probe) => !onHeap.includes(probe));
    this.functions.push(...handlers.values());
    this.script(bookkeeping, { values, functions: handlers, libraries: new Set() });
    for (const name of HEAP_PARAMETERS) this.parameterNames.add(name);
  }
}

export function checkScripts(sources: readonly Source[], options: CheckOptions): Program {
  const checker = new ProgramChecker(options);
  const { shared, parameterNames } = checker;
  const supportNames = checker.script({ name: INTERNAL, text: SUPPORT_VARIABLES });
  sources.reduce<ScriptNames | undefined>((names, source) => checker.script(source, names), undefined);
  checker.followHeap();
  const bookkeeping = completeSupport(shared.support, checker.probes);
  if (bookkeeping && !options.admit) checker.script({ name: INTERNAL, text: bookkeeping }, supportNames);
  options.log.throwErrors();

  for (const name of Object.keys(options.parameters)) {
    if (parameterNames.has(name)) continue;
    const known =
      parameterNames.size > 0
        ? `it has ${[...parameterNames].join(", ")}`
        : `declare it, as in \`param ${name}: u32 = 0;\``;
    fail(`the script has no parameter \`${name}\``, didYouMean(name, parameterNames) ?? known);
  }
  const { libraries, variables, startup, support, frameVariables } = shared;
  const [parameters, probes] = [{ ...options.parameters, ...checker.settings }, rankProbes(checker.probes)];
  const { functions } = checker;
  return { libraries, parameters, variables, startup, support, frameVariables, functions, probes };
}
