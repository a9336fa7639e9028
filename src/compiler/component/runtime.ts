// What we add to one component: the host of its instrumented modules, their collector, and the wrappers of its functions.
import { COMPONENT_HOST } from "../../state/component.js";
import { Builder, funcParts, listParts, valueParts } from "../../wasm/component/builder.js";
import {
  CANON_OPTION,
  type CanonOption,
  type Definition,
  type Form,
} from "../../wasm/component/definitions.js";
import { coreTypeFinder } from "../../wasm/component/exported.js";
import { TYPE_FORM } from "../../wasm/component/type-reader.js";
import { VAL, type FuncType } from "../../wasm/types.js";
import { entryOf } from "../../state/grouping.js";
import { collectorModule, type Collecting } from "./collector-module.js";
import { bufferModule, glueModule, when } from "./glue-layout.js";
import { hostModule } from "./host-module.js";
import type { WasiItems } from "./wasi-imports.js";
import type { FunctionName } from "./wasi-types.js";

const RESOURCE_DROP = 3;
const TAKES_STATUS: FuncType = { params: [VAL.i32], results: [] };

interface Wrapping {
  readonly before: Definition;
  readonly inner: Definition;
  /** Gets the results. */
  readonly cleanup?: Definition;
  readonly after: Definition;
}

function wrapperModule({ params, results }: FuncType, hasCleanup: boolean): Uint8Array {
  const [takes, gives] = [params, results].map((types) => types.map(({ kind }) => kind).join(" "));
  const args = params.map((_, at) => `(local.get ${at})`).join(" ");
  // A function of the canonical ABI has at most one result.
  const keep = when(gives, `(local.tee ${params.length}) (local.get ${params.length})`);
  return glueModule(
    "wrapper",
    `(import "" "before" (func $before))
    (import "" "after" (func $after))
    (import "" "inner" (func $inner (param ${takes}) (result ${gives})))
    ${when(hasCleanup, `(import "" "cleanup" (func $cleanup (param ${gives})))`)}
    (func (export "wrapper") (param ${takes}) (result ${gives}) ${when(gives, `(local ${gives})`)}
      (call $before) (call $inner ${args}) ${when(hasCleanup, `${keep} (call $cleanup)`)} (call $after))`,
  );
}

/** That of a collector's `visit`. */
export function visitType(builder: Builder): Definition {
  const items = [builder.type(listParts("u8")), "u32", "u32"];
  const result = builder.type([Uint8Array.of(TYPE_FORM.tuple, items.length), ...items.flatMap(valueParts)]);
  return builder.type(funcParts({ task: "u8" }, result));
}

export class ComponentRuntime {
  private readonly buffer: Definition;
  private readonly host: Definition;
  private readonly memory: CanonOption;
  private readonly typeOf = coreTypeFinder();
  private readonly wrapperModules = new Map<string, Definition>();
  private collector?: Definition;

  /** `early` adds ahead of all the component's own instances. */
  constructor(
    private readonly early: Builder,
    functions: readonly FunctionName[],
    wasi: WasiItems,
  ) {
    this.buffer = early.instantiate(early.module(bufferModule()));
    this.memory = { code: CANON_OPTION.memory, item: early.alias(this.buffer, "memory", "core memory") };
    const stream = wasi["output-stream"];
    const lowered = early.bundle("core instance", {
      ...Object.fromEntries(functions.map((name) => [name, early.lower(wasi[name]!, [this.memory])])),
      drop:
        stream &&
        early.add({
          kind: "builtin",
          sort: "core func",
          parts: [Uint8Array.of(RESOURCE_DROP), { index: stream }],
        }),
    });
    this.host = early.instantiate(early.module(hostModule(functions)), {
      buffer: this.buffer,
      wasi: lowered,
    });
  }

  private hostFunction(name: string): Definition {
    return this.early.alias(this.host, name, "core func");
  }

  /** Gives a core function that is defined ahead of `user`. */
  private wrap(user: Definition, type: FuncType, parts: Wrapping): Form<"alias"> {
    const hasCleanup = parts.cleanup !== undefined;
    const key = JSON.stringify([type.params, type.results, hasCleanup]);
    const module = entryOf(this.wrapperModules, key, () =>
      this.early.module(wrapperModule(type, hasCleanup)),
    );
    const builder = new Builder(this.early.component, user);
    const args = { "": builder.bundle("core instance", { ...parts }) };
    return builder.alias(builder.instantiate(module, args), "wrapper", "core func");
  }

  /** Has the collector conclude once the lifted function has returned and cleaned up, which cannot wait. */
  concludeAfter(lift: Form<"lift">, type: FuncType): void {
    const cleanup = lift.options.find(({ code }) => code === CANON_OPTION.postReturn);
    const [before, after] = [this.hostFunction("begin"), this.hostFunction("conclude")];
    lift.of = this.wrap(lift, this.typeOf(lift.of) ?? type, {
      before,
      inner: lift.of,
      cleanup: cleanup?.item,
      after,
    });
    lift.options = lift.options.filter((option) => option !== cleanup);
  }

  /** All that used the lowered `exit` then use its wrapper. */
  concludeBefore(exit: Form<"lower">): void {
    const { component } = this.early;
    const inner = new Builder(component, exit).add({ ...exit, label: undefined });
    const [before, after] = [this.hostFunction("conclude"), this.hostFunction("nothing")];
    const wrapper = this.wrap(exit, TAKES_STATUS, { before, inner, after });
    Object.assign(exit, wrapper);
  }

  /** The canonical ABI traps if `realloc` or `post-return` calls an import, as a probe in them might. */
  holdCallsIn(definitions: readonly Definition[]): void {
    const [before, after] = [this.hostFunction("hold"), this.hostFunction("release")];
    const wrappers = new Map<Definition, Definition>();
    for (const user of definitions) {
      if (!("options" in user)) continue;
      user.options = user.options?.map(({ code, item: inner }) => {
        const type =
          (code === CANON_OPTION.realloc || code === CANON_OPTION.postReturn) && this.typeOf(inner!);
        if (!inner || !type) return { code, item: inner };
        return {
          code,
          item: entryOf(wrappers, inner, () => this.wrap(user, type, { before, inner, after })),
        };
      });
    }
  }

  collect(
    instances: readonly Form<"instantiate">[],
    previous: Definition | undefined,
    settings: Pick<Collecting, "total" | "ending">,
  ): void {
    const { buffer, host, memory } = this;
    for (const { args } of instances) args.set(COMPONENT_HOST, host);
    const late = new Builder(this.early.component);
    const realloc = { code: CANON_OPTION.realloc, item: late.alias(buffer, "realloc", "core func") };
    const module = collectorModule({
      ...settings,
      instances: instances.length,
      hasPrevious: previous !== undefined,
    });
    this.collector = late.instantiate(late.module(module), {
      buffer,
      host,
      previous: previous && late.bundle("core instance", { visit: late.lower(previous, [memory, realloc]) }),
      ...Object.fromEntries(instances.entries()),
    });
  }

  /** One of the collector's functions, for other components. */
  lift(name: string, type: (builder: Builder) => Definition): Definition {
    const late = new Builder(this.early.component);
    return late.lift(late.alias(this.collector!, name, "core func"), type(late), [this.memory]);
  }
}
