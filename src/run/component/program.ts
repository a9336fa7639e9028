// One run of a component. jco makes its core instances through us, so we read their reports as any host does.
import { fail, messageOf } from "../../diagnostics/diagnostic.js";
import { readEnding } from "../../host/index.js";
import { COMPONENT_HOST, moduleHeading } from "../../image/component.js";
import { HOST_EXPORT } from "../../image/exports.js";
import type { Row } from "../../image/row.js";
import { sumReports } from "../../report/sum.js";
import { isGenerated, nameInReports } from "../../wasm/component/modules.js";
import { readComponent } from "../../wasm/component/reader.js";
import { compile } from "../../wasm/engine.js";
import { readModule } from "../../wasm/module.js";
import { endingOf, isInstrumented, type Ending } from "../ending.js";
import type { Returned } from "../entry.js";
import type { Controls } from "../interruption/visits.js";
import { callIfExported, explainRefusal, type LoadedModule } from "../load.js";
import { conclude, controlsOf, type Outcome, type Program } from "../program.js";
import { callComponentEntry, chooseComponentEntry } from "./entry.js";
import { probesHost, wasiImports } from "./hosts.js";
import { ComponentStreams } from "./streams.js";
import { transpile } from "./transpile.js";

const IMPORTS_NAMED = 4;

/** The core instances of a component, in the order in which they were made. */
class CoreInstances {
  /** The label of an instrumented one is its name in reports. */
  private readonly all: LoadedModule[] = [];
  private readonly compiled = new Map<Uint8Array, WebAssembly.Module>();

  constructor(
    private readonly label: string,
    private readonly host: WebAssembly.ModuleImports,
  ) {}

  private get instrumented(): LoadedModule[] {
    return this.all.filter(({ instance }) => isInstrumented(instance));
  }

  readonly instantiate = (bytes: Uint8Array, imports?: WebAssembly.Imports): WebAssembly.Instance => {
    try {
      if (!this.compiled.has(bytes)) this.compiled.set(bytes, compile(bytes));
    } catch (error) {
      explainRefusal({ label: `a module of ${this.label}`, bytes }, error);
    }
    const instance = new WebAssembly.Instance(this.compiled.get(bytes)!, {
      ...imports,
      [COMPONENT_HOST]: this.host,
    });
    const module = readModule(bytes);
    this.all.push({ label: nameInReports(module) ?? "", module, running: bytes, instance, start() {} });
    callIfExported(instance, HOST_EXPORT.attach);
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
    const stack = thrown instanceof Error ? (thrown.stack ?? "") : "";
    const programs = this.all.filter(({ module }) => !isGenerated(module));
    const cause =
      this.instrumented.find(({ instance }) => Object.keys(readEnding(instance)).length > 0) ??
      programs.find(({ module }) => stack.includes(`(wasm://wasm/${module.names.module}-`)) ??
      programs[0] ??
      this.all[0];
    return cause
      ? endingOf(thrown, cause)
      : fail(`${this.label} cannot be instantiated: ${messageOf(thrown)}`);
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

function refuseUnknownImports(label: string, needed: readonly string[], offered: object): void {
  const unknown = needed.filter((name) => !Object.hasOwn(offered, name));
  if (unknown.length === 0) return;
  const more = unknown.length > IMPORTS_NAMED ? ` and ${unknown.length - IMPORTS_NAMED} more` : "";
  fail(
    `${label} imports what nothing provides: ${unknown.slice(0, IMPORTS_NAMED).join(", ")}${more}`,
    "whamm offers WASI 0.2; compose the component with what it needs, or run the output of `whamm instr` in its own host",
  );
}

export async function runComponent(
  program: Program,
  attend?: (controls: Controls) => void,
): Promise<Outcome> {
  const { label, bytes } = program;
  const entry = chooseComponentEntry(readComponent(bytes, label), label, program.invocation);
  const transpiled = await transpile(program);
  const streams = new ComponentStreams();
  const imports = wasiImports(program.wasi ?? {}, streams);
  refuseUnknownImports(label, transpiled.imports, imports);

  const instances = new CoreInstances(label, probesHost(streams));
  attend?.(instances.controls);
  let ended: Ending & Partial<Returned>;
  try {
    ended = callComponentEntry(transpiled.instantiate(imports, instances.instantiate), entry);
  } catch (thrown) {
    ended = instances.endingOf(thrown);
  }
  return instances.conclude(ended);
}
