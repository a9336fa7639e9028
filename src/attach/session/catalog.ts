// The modules that a session has seen, and their builds.
import type { InstrumentOptions } from "../../compiler/options.js";
import { diagnostic, messageOf, WhammError, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { entryOf, groupBy } from "../../state/grouping.js";
import type { DebugFiles } from "../../symbols/debug-file.js";
import { findDebugInfo } from "../../symbols/find-debug-info.js";
import type { Envelope } from "../../state/envelope.js";
import type { OriginHints, ModuleReply, ModuleRequest } from "../protocol.js";
import type { BuildJob, Built } from "./build.js";
import type { Builder } from "./builder.js";
import { compilerOptionsOf } from "./compiler-options.js";
import { GlueFinder } from "./glue.js";
import { originOf, SHORT_HASH, type Origin } from "./naming.js";
import { sha256 } from "../../wasm/digest.js";

export interface SeenModule extends Origin {
  /** The hash of its bytes. */
  readonly id: string;
  readonly bytes: Uint8Array;
  /** The JavaScript files that were running as it was compiled. */
  readonly scripts?: readonly string[];
  readonly isChosen: boolean;
  isInstantiated: boolean;
  debugFiles?: DebugFiles;
  warnings: readonly Diagnostic[];
  /** Why it cannot be instrumented. */
  refusal?: Diagnostic;
}

export interface Choices {
  isChosen(name: string): boolean;
  /** For the chosen modules, in place of the files that they name. */
  readonly debugFile?: string;
  /** The JavaScript that loads a module, where the search would not find it. */
  readonly gluePath?: string;
  /** Further folders in which a module may name such files. */
  readonly sourceRoots?: readonly string[];
}

const hashOf = (bytes: Uint8Array): string => sha256(bytes).toString("hex");

export class Catalog {
  readonly modules = new Map<string, SeenModule>();
  readonly glue: GlueFinder;
  private readonly byKey = new Map<string, SeenModule>();
  private readonly builds = new Map<string, Promise<Built | undefined>>();
  private readonly served = new Map<string, OriginHints>();

  constructor(
    private readonly builder: Builder,
    private readonly job: Pick<BuildJob, "probing" | "hasEnding" | "isRecorded" | "probesGeneratedModules">,
    private readonly choices: Choices,
  ) {
    this.glue = new GlueFinder(choices.gluePath, builder);
  }

  /** A page has been sent these bytes, and may compile them. */
  expect(bytes: Uint8Array, originHints: OriginHints): void {
    this.served.set(hashOf(bytes), originHints);
  }

  /** Modules that share a name are told apart by their hashes. */
  static namesOf(modules: readonly SeenModule[]): string[] {
    const byName = groupBy(modules, ({ name }) => name);
    return modules.map((each) => (byName.get(each.name)!.length > 1 ? Catalog.fullName(each) : each.name));
  }

  private static fullName({ name, id }: Pick<SeenModule, "name" | "id">): string {
    return `${name}#${id.slice(0, SHORT_HASH)}`;
  }

  private admit(bytes: Uint8Array, originHints: OriginHints = {}): SeenModule {
    const id = hashOf(bytes);
    return entryOf(this.modules, id, () => {
      const origin = originOf(bytes, id, this.served.get(id) ?? originHints);
      const isChosen = [origin.name, Catalog.fullName({ ...origin, id })].some((name) =>
        this.choices.isChosen(name),
      );
      return {
        ...origin,
        id,
        bytes,
        scripts: originHints.scripts,
        isChosen,
        isInstantiated: false,
        warnings: [],
      };
    });
  }

  private async build(module: SeenModule, hasMultiMemory: boolean): Promise<Built | undefined> {
    const { name, bytes } = module;
    const { debugFile, gluePath, sourceRoots } = this.choices;
    try {
      const { glue, objection } = await this.glue.find(module);
      const { warnings, ...debugFiles } = findDebugInfo(module, debugFile, sourceRoots, glue);
      const built = await this.builder.build(
        { ...this.job, name, bytes, debugFiles, hasMultiMemory },
        module.id,
      );
      module.debugFiles = debugFiles;
      const glueWarnings = objection
        ? [diagnostic("warning", `${name} keeps its minified names, as ${gluePath} ${objection}`)]
        : [];
      module.warnings = [...warnings, ...glueWarnings, ...built.head.diagnostics];
      return built;
    } catch (error) {
      module.refusal =
        error instanceof WhammError ? error.diagnostics[0] : diagnostic("error", messageOf(error));
      return undefined;
    }
  }

  /** The code that runs in a module's place, and what the compiler was given for it. */
  async builtOf(
    id: string,
  ): Promise<{ module: SeenModule; running: Uint8Array; options: InstrumentOptions } | undefined> {
    const module = this.modules.get(id);
    const built = await (this.builds.get(`${id} true`) ?? this.builds.get(`${id} false`));
    if (!module || !built?.head.build) return undefined;
    return { module, running: built.parts[0], options: compilerOptionsOf({ ...this.job, ...module }) };
  }

  async answer(
    { key, originHints, hasMultiMemory }: ModuleRequest,
    bytes?: Uint8Array,
  ): Promise<Envelope<ModuleReply>> {
    const module = bytes ? this.admit(bytes, originHints) : this.byKey.get(key);
    if (module) this.byKey.set(key, module);
    const form = `${module?.id} ${hasMultiMemory}`;
    const built = module?.isChosen
      ? await entryOf(this.builds, form, () => this.build(module, hasMultiMemory))
      : undefined;
    return { head: { id: module?.id, build: built?.head.build }, parts: built?.parts ?? [] };
  }
}
