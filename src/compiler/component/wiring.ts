// Connects the instrumented modules of a component, at any depth, to WASI and to each other's collectors.
//
// A component may call only into one that was instantiated before it, and never into its parent or its child. So
// the collectors form a chain in that order, and from where the program ends, all that it depends on is in reach.
import { REPORT_INTERFACE } from "../../state/component.js";
import { Builder, firstAction, funcParts, listParts } from "../../wasm/component/builder.js";
import {
  ofKind,
  original,
  type Component,
  type Definition,
  type Form,
} from "../../wasm/component/definitions.js";
import type { ExportedFunction } from "../../wasm/component/exported.js";
import { VAL, type FuncType } from "../../wasm/types.js";
import type { Collecting } from "./collector-module.js";
import { ComponentRuntime, visitType } from "./runtime.js";
import { importAtRoot, importFromParent, NESTED_IMPORT, type WasiItems } from "./wasi-imports.js";
import type { FunctionName } from "./wasi-types.js";

export interface WiringPlan extends Pick<Collecting, "total" | "ending"> {
  readonly root: Component;
  /** Those whose type may change, each before the components that instantiate it. */
  readonly components: readonly Component[];
  readonly instrumented: ReadonlySet<Definition>;
  readonly functions: readonly FunctionName[];
  /** The function after whose return comes the `ending`. */
  readonly entry?: ExportedFunction;
  readonly exportsReport: boolean;
}

const [PREVIOUS, VISIT] = ["whamm-previous", "whamm-visit"];

const ENTRY_TYPES: Readonly<Record<string, FuncType>> = {
  run: { params: [], results: [VAL.i32] },
  handle: { params: [VAL.i32, VAL.i32], results: [] },
};

const action = (builder: Builder): Definition => builder.type(funcParts({}));

/** As wit/report.wit declares them. */
const REPORT_FUNCTIONS: Readonly<Record<string, (builder: Builder) => Definition>> = {
  "read-report": (builder) => builder.type(funcParts({}, "string")),
  "reset-report": action,
  "print-report": action,
  "finish-probes": action,
  "take-probe-output": (builder) => builder.type(funcParts({}, builder.type(listParts("u8")))),
};

function isExit({ of }: Form<"lower">): boolean {
  const func = original(of);
  if (func.kind !== "alias" || !/^exit(-with-code)?$/.test(func.name)) return false;
  const instance = original(func.of);
  return instance.kind === "import" && instance.name.text.startsWith("wasi:cli/exit@0.2");
}

const liftReport = (runtime: ComponentRuntime): Record<string, Definition> =>
  Object.fromEntries(
    Object.entries(REPORT_FUNCTIONS).map(([name, type]) => [name, runtime.lift(name, type)]),
  );

class Wiring {
  private readonly wired = new Set<Definition>();
  /** A component that has a runtime, and instantiates components that have one, cannot ask them for their reports. */
  isBroken = false;

  constructor(private readonly plan: WiringPlan) {}

  /** A runtime with no modules, in a component of its own, for an end of the chain. */
  private addTerminus(builder: Builder, previous?: Definition): Definition {
    const component = builder.add<Component>({ kind: "component", sort: "component", definitions: [] });
    const inside = new Builder(component);
    const imported = previous && inside.import(PREVIOUS, "func", visitType(inside));
    const runtime = new ComponentRuntime(inside, [], {});
    runtime.collect([], imported, { total: 0 });
    const functions = previous ? liftReport(runtime) : { [VISIT]: runtime.lift("visit", visitType) };
    for (const [name, func] of Object.entries(functions)) inside.export(name, func);
    return builder.instantiate(component, { [PREVIOUS]: previous });
  }

  /** Gives the last link. */
  private chain(
    early: Builder,
    children: readonly Form<"instantiate">[],
    wasi: WasiItems,
    previous?: Definition,
  ): Definition {
    const { component } = early;
    const passed = early.bundle("instance", wasi);
    let last = previous ?? early.alias(this.addTerminus(early), VISIT, "func");
    for (const child of children) {
      child.args.set(NESTED_IMPORT, passed).set(PREVIOUS, last);
      const next = component.definitions[component.definitions.indexOf(child) + 1];
      last = new Builder(component, next).alias(child, VISIT, "func");
    }
    return last;
  }

  private exportReport(runtime: ComponentRuntime | undefined, last?: Definition): void {
    const late = new Builder(this.plan.root);
    const terminus = runtime ? undefined : this.addTerminus(late, last);
    const aliases = (): [string, Definition][] =>
      Object.keys(REPORT_FUNCTIONS).map((name) => [name, late.alias(terminus!, name, "func")]);
    late.export(
      REPORT_INTERFACE,
      late.bundle("instance", runtime ? liftReport(runtime) : Object.fromEntries(aliases())),
    );
  }

  wire(component: Component): void {
    const { root, instrumented, functions, entry, ending, total, exportsReport } = this.plan;
    const definitions = [...component.definitions];
    const instances = ofKind(component, "instantiate");
    const own = instances.filter(({ of }) => instrumented.has(original(of)));
    const children = instances.filter(({ of }) => this.wired.has(original(of)));
    const exits = entry?.name === "run" ? ofKind(component, "lower").filter(isExit) : [];
    const lift = entry?.liftedIn === component ? entry.lift : undefined;
    const needsRuntime = own.length > 0 || exits.length > 0 || lift !== undefined;
    if (!needsRuntime && children.length === 0) return;
    this.wired.add(component);
    this.isBroken ||= needsRuntime && children.length > 0;

    const early = new Builder(component, firstAction(component));
    const wasi = (component === root ? importAtRoot : importFromParent)(early, functions);
    const previous = component === root ? undefined : early.import(PREVIOUS, "func", visitType(early));
    const last = children.length > 0 ? this.chain(early, children, wasi, previous) : undefined;
    const runtime = needsRuntime ? new ComponentRuntime(early, functions, wasi) : undefined;
    if (lift) runtime!.concludeAfter(lift, ENTRY_TYPES[entry!.name]);
    if (own.length > 0 && functions.length > 0) runtime!.holdCallsIn(definitions);
    for (const exit of exits) runtime!.concludeBefore(exit);
    runtime?.collect(own, previous, { total, ending });
    if (component !== root) new Builder(component).export(VISIT, runtime?.lift("visit", visitType) ?? last!);
    else if (exportsReport) this.exportReport(runtime, last);
  }
}

/** Tells whether the chain reaches all the modules. */
export function wireComponent(plan: WiringPlan): boolean {
  const wiring = new Wiring(plan);
  for (const component of plan.components) wiring.wire(component);
  return !wiring.isBroken;
}
