// One run of a component. jco makes its core instances through us, so we read their reports as any host does.
import { watchImports } from "../../host/watch.js";
import { COMPONENT_HOST, moduleHeading } from "../../state/component.js";
import { HOST_EXPORT } from "../../state/exports.js";
import { entryOf } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { sumReports } from "../../report/sum.js";
import { modulesOf, nameInReports, type InnerModule } from "../../wasm/component/modules.js";
import { readComponent } from "../../wasm/component/reader.js";
import { compile } from "../../wasm/engine.js";
import { readModule } from "../../wasm/module.js";
import { isInstrumented, type Ending } from "../ending.js";
import type { Returned } from "../entry.js";
import type { Controls } from "../interruption/visits.js";
import { callIfExported, refuseImports } from "../load.js";
import { conclude, controlsOf, type Outcome, type Program } from "../program.js";
import { explainRefusal, START_EXPORT, withRunExports } from "../runnable.js";
import { StandardStreams } from "../wasi/streams.js";
import { callComponentEntry, chooseComponentEntry } from "./entry.js";
import { probesHost, wasiImports } from "./hosts.js";
import type { Transpiled } from "./transpile.js";
import { componentEnding, withTag, type CoreInstance } from "./trap.js";

const IMPORT_HINT =
  "whamm offers WASI 0.2; compose the component with what it needs, or run the output of `whamm instr` in its own host";

export interface ComponentProgram extends Program {
  readonly transpiled: Transpiled;
}

type InstantiateCore = (bytes: Uint8Array, imports?: WebAssembly.Imports) => WebAssembly.Instance;

/** Loads jco's JavaScript. The function that this gives makes an instance, and gives its exports. */
export async function instantiatorOf({
  files,
}: Transpiled): Promise<(imports: object, instantiateCore: InstantiateCore) => object> {
  // Without a name, each frame of a stack would spell out the whole source.
  const source = Buffer.concat([files.get("component.js")!, Buffer.from("\n//# sourceURL=component.js")]);
  const { instantiate } = await import(`data:text/javascript;base64,${source.toString("base64")}`);
  return (imports, instantiateCore) =>
    instantiate((name: string) => files.get(name), imports, instantiateCore);
}

interface Compiled {
  readonly compiled: WebAssembly.Module;
  /** Absent for the adapters and shims that tools generate. */
  readonly facts?: Pick<CoreInstance, "label" | "module" | "running" | "tag">;
}

/** The core instances of a component, in the order in which they were made. */
class CoreInstances {
  private readonly own: CoreInstance[] = [];
  private readonly compiled = new Map<Uint8Array, Compiled>();

  constructor(
    private readonly label: string,
    private readonly modules: readonly InnerModule[],
    private readonly host: WebAssembly.ModuleImports,
  ) {}

  private get instrumented(): CoreInstance[] {
    return this.own.filter(({ instance }) => isInstrumented(instance));
  }

  private compile(bytes: Uint8Array): Compiled {
    const module = readModule(bytes);
    // One that has probes is not as it was given, where the engine has no multiple memories.
    const name = nameInReports(module);
    const given = this.modules.find((each) =>
      name === undefined
        ? !each.isGenerated && Buffer.compare(each.module.bytes, bytes) === 0
        : each.name === name,
    );
    const tag = `core${this.compiled.size}`;
    const running = given ? withTag(withRunExports(module, this.label), tag) : bytes;
    try {
      return {
        compiled: compile(running),
        facts: given && { label: given.name, module: given.module, running, tag },
      };
    } catch (error) {
      explainRefusal(bytes, `a module of ${this.label}`, error);
    }
  }

  readonly instantiate: InstantiateCore = (bytes, imports) => {
    const { compiled, facts } = entryOf(this.compiled, bytes, () => this.compile(bytes));
    const watch = watchImports(compiled, { ...imports, [COMPONENT_HOST]: this.host });
    const instance = new WebAssembly.Instance(compiled, watch.imports);
    watch.connect(instance);
    if (facts) this.own.push({ ...facts, instance, start() {} });
    callIfExported(instance, HOST_EXPORT.attach);
    callIfExported(instance, START_EXPORT);
    return instance;
  };

  private get hasSeveral(): boolean {
    return new Set(this.instrumented.map(({ label }) => label)).size > 1;
  }

  private join(reports: readonly (readonly Row[])[]): readonly Row[] {
    const { instrumented, hasSeveral } = this;
    if (reports.length === 1) return reports[0];
    const named = (rows: readonly Row[], at: number): Row[] =>
      rows.map((row) => ({ ...row, module: instrumented[at].label }));
    return sumReports(hasSeveral ? reports.map(named) : reports);
  }

  endingOf(thrown: unknown): Ending {
    return componentEnding(thrown, this.own);
  }

  conclude(ended: Ending & Partial<Returned>): Outcome {
    const { instrumented, hasSeveral } = this;
    let last: Outcome = { results: [], ...ended, output: "" };
    const outcomes = instrumented.map((loaded) => (last = conclude(loaded, last)));
    if (outcomes.length === 0) return last;
    const texts = outcomes.map(
      ({ report }, at) => (hasSeveral ? moduleHeading(instrumented[at].label) : "") + report!.text,
    );
    const rows = this.join(outcomes.map(({ report }) => report!.rows));
    return {
      ...last,
      output: outcomes.map(({ output }) => output).join(""),
      report: { rows, text: last.report!.text === undefined ? undefined : texts.join("") },
    };
  }

  get controls(): Controls {
    return {
      read: () => this.join(this.instrumented.map((loaded) => controlsOf(loaded).read())),
      reset: () => this.instrumented.forEach((loaded) => controlsOf(loaded).reset()),
      stop: (status) => this.conclude({ status }),
    };
  }
}

export async function runComponent(
  program: ComponentProgram,
  attend?: (controls: Controls) => void,
): Promise<Outcome> {
  const { label, bytes, transpiled, wasi = {} } = program;
  const root = readComponent(bytes, label);
  const entry = chooseComponentEntry(root, label, program.invocation);
  const instantiate = await instantiatorOf(transpiled);
  const streams = new StandardStreams(wasi);
  const imports = wasiImports(wasi, streams);
  const unknown = transpiled.imports.filter((name) => !Object.hasOwn(imports, name));
  refuseImports(label, unknown, IMPORT_HINT);

  const instances = new CoreInstances(label, modulesOf(root, label), probesHost(streams));
  attend?.(instances.controls);
  let ended: Ending & Partial<Returned>;
  try {
    ended = callComponentEntry(instantiate(imports, instances.instantiate), entry);
  } catch (thrown) {
    ended = instances.endingOf(thrown);
  }
  return instances.conclude(ended);
}
