// The program always gets its original module, so reflection on it gives true answers and it can be sent to any thread.
// The hook only appends a custom section, the tag, by which it finds the instrumented module to instantiate in its
// place.
import { messageOf } from "../../diagnostics/diagnostic.js";
import { HEADER, SECTION } from "../../wasm/sections.js";
import { Reader } from "../../wasm/reader.js";
import { concatenate, customSection } from "../../wasm/writer.js";
import type { Build, OriginHints, ModuleRequest } from "../protocol.js";
import type { Link, Reply } from "./link.js";
import { compileLater, compileNow, customSections, isValid } from "./natives.js";

const TAG_SECTION = "whamm:tag";
const TWO_MEMORIES = Uint8Array.of(...HEADER, 5, 5, 2, 0, 0, 0, 0);
/**
 * This many recent modules are remembered, so a program that compiles the same bytes again and again asks the session
 * once.
 */
const [REMEMBERED, REMEMBERED_BYTES] = [64, 64 * 2 ** 20];

export interface InstrumentedModule {
  readonly id: string;
  /** Absent if the module runs as it is. */
  readonly probed?: {
    readonly build: Build;
    readonly module: WebAssembly.Module;
    /** Has only the types and imports of the original. */
    readonly linkCheck: WebAssembly.Module;
    readonly companions: readonly WebAssembly.Module[];
  };
  /** Why this engine refused the instrumented module. */
  readonly refusal?: string;
}

interface Tag {
  /** What the session knows the module by. */
  readonly key: string;
  /** The options that it was compiled with, as JSON. */
  readonly options?: string;
}

/** Bytes that the program compiles. */
export interface Source {
  readonly bytes: Uint8Array;
  readonly options?: string;
  readonly originHints: OriginHints;
}

interface Tagged {
  readonly bytes: Uint8Array;
  readonly instrumented: InstrumentedModule;
}

/** Glue makes modules without code to convert functions, and there is nothing to probe in those. */
export function hasCode(bytes: Uint8Array): boolean {
  if (HEADER.some((byte, at) => bytes[at] !== byte)) return false;
  try {
    for (const reader = new Reader(bytes, HEADER.length); !reader.done;) {
      const [id, payload] = [reader.byte(), reader.sized()];
      if (id === SECTION.code) return new Reader(payload).unsigned() > 0;
    }
  } catch {
    // The engine will say what is wrong.
  }
  return false;
}

const withTag = (bytes: Uint8Array, tag: Tag): Uint8Array =>
  concatenate([bytes, customSection(TAG_SECTION, new TextEncoder().encode(JSON.stringify(tag)))]);

function tagOf(module: WebAssembly.Module): Tag | undefined {
  const section = customSections(module, TAG_SECTION).at(-1);
  return section && JSON.parse(new TextDecoder().decode(section));
}

function startsWith(whole: Uint8Array, start: Uint8Array): boolean {
  for (let at = 0; at < start.length; at++) if (whole[at] !== start[at]) return false;
  return true;
}

const parsed = (options?: string): unknown => options && JSON.parse(options);

function instrumentedModuleOf(
  { head: { id = "", build } }: Reply,
  modules: WebAssembly.Module[],
): InstrumentedModule {
  const [module, linkCheck, ...companions] = modules;
  return { id, probed: build && { build, module, linkCheck, companions } };
}

const refused = ({ head: { id = "" } }: Reply, error: unknown): InstrumentedModule => ({
  id,
  refusal: messageOf(error),
});

export class InstrumentedModules {
  private readonly hasMultiMemory = isValid(TWO_MEMORIES);
  private readonly byModule = new WeakMap<object, InstrumentedModule | undefined>();
  /** For modules from other threads: a worker may be sent the same one with each job. */
  private readonly byTag = new Map<string, InstrumentedModule>();
  private recent: (Tagged & { readonly length: number; readonly options?: string })[] = [];
  private keyCount = 0;

  constructor(private readonly link: Link) {}

  private newKey(): string {
    return `${this.link.thread} ${this.keyCount++}`;
  }

  private request(more: Pick<ModuleRequest, "key" | "originHints">): ModuleRequest {
    return { type: "module", hasMultiMemory: this.hasMultiMemory, ...more };
  }

  private compileParts<T>(
    { parts }: Reply,
    compile: (bytes: Uint8Array, options: unknown) => T,
    options?: string,
  ): T[] {
    const compileAll = (): T[] => parts.map((part) => compile(part, parsed(options)));
    return this.link.withBranchHints?.(compileAll) ?? compileAll();
  }

  private fetchNow(request: ModuleRequest, parts: Uint8Array[], options?: string): InstrumentedModule {
    const reply = this.link.askAndWait(request, parts);
    try {
      return instrumentedModuleOf(reply, this.compileParts(reply, compileNow, options));
    } catch (error) {
      return refused(reply, error);
    }
  }

  private async fetchLater(
    request: ModuleRequest,
    parts: Uint8Array[],
    options?: string,
  ): Promise<InstrumentedModule> {
    const reply = await this.link.ask(request, parts);
    return Promise.all(this.compileParts(reply, compileLater, options)).then(
      (modules) => instrumentedModuleOf(reply, modules),
      (error) => refused(reply, error),
    );
  }

  private recall({ bytes, options }: Source): Tagged | undefined {
    return this.recent.find(
      (each) => each.length === bytes.length && each.options === options && startsWith(each.bytes, bytes),
    );
  }

  private remember({ bytes, options }: Source, tagged: Tagged): Tagged {
    let total = 0;
    const isKept = ({ length }: { length: number }, at: number): boolean =>
      (total += length) <= REMEMBERED_BYTES && at < REMEMBERED;
    this.recent = [{ ...tagged, length: bytes.length, options }, ...this.recent].filter(isKept);
    return tagged;
  }

  private pair(module: WebAssembly.Module, { instrumented }: Tagged): WebAssembly.Module {
    this.byModule.set(module, instrumented);
    return module;
  }

  private tagNow(source: Source): Tagged {
    const { bytes, originHints, options } = source;
    const key = this.newKey();
    const instrumented = this.fetchNow(this.request({ key, originHints }), [bytes], options);
    return this.remember(source, { bytes: withTag(bytes, { key, options }), instrumented });
  }

  /** Gives the program's own module, tagged. `compile` is called with the tagged bytes. */
  compileNow(source: Source, compile: (bytes: Uint8Array) => WebAssembly.Module): WebAssembly.Module {
    const tagged = this.recall(source) ?? this.tagNow(source);
    return this.pair(compile(tagged.bytes), tagged);
  }

  async compileLater(
    source: Source,
    compile: (bytes: Uint8Array) => Promise<WebAssembly.Module>,
  ): Promise<WebAssembly.Module> {
    const known = this.recall(source);
    if (known) return this.pair(await compile(known.bytes), known);
    const { originHints, options } = source;
    const key = this.newKey();
    const fetching = this.fetchLater(this.request({ key, originHints }), [source.bytes], options);
    const bytes = withTag(source.bytes, { key, options });
    const [instrumented, module] = await Promise.all([fetching, compile(bytes)]);
    return this.pair(module, this.remember(source, { bytes, instrumented }));
  }

  /** The instrumented module if this thread has it, else the tag with which to ask the session for it. */
  private lookUp(module: WebAssembly.Module): { instrumented?: InstrumentedModule; tag?: Tag } {
    if (this.byModule.has(module)) return { instrumented: this.byModule.get(module) };
    const tag = tagOf(module);
    const instrumented = tag && this.byTag.get(JSON.stringify(tag));
    if (instrumented || !tag) this.byModule.set(module, instrumented);
    return instrumented ? { instrumented } : { tag };
  }

  private keep(module: WebAssembly.Module, tag: Tag, instrumented: InstrumentedModule): InstrumentedModule {
    if (this.byTag.size >= REMEMBERED) this.byTag.clear();
    this.byTag.set(JSON.stringify(tag), instrumented);
    this.byModule.set(module, instrumented);
    return instrumented;
  }

  findNow(module: WebAssembly.Module): InstrumentedModule | undefined {
    const { instrumented, tag } = this.lookUp(module);
    return tag
      ? this.keep(module, tag, this.fetchNow(this.request({ key: tag.key }), [], tag.options))
      : instrumented;
  }

  /**
   * Gives a promise only if the session must be asked. `WebAssembly.instantiate` reads a module's imports
   * synchronously, so the hook should too.
   */
  findLater(module: WebAssembly.Module): InstrumentedModule | Promise<InstrumentedModule> | undefined {
    const { instrumented, tag } = this.lookUp(module);
    if (!tag) return instrumented;
    return this.fetchLater(this.request({ key: tag.key }), [], tag.options).then((found) =>
      this.keep(module, tag, found),
    );
  }
}
