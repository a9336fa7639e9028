// Finds the JavaScript that was built with a module, for the names of its minified imports and exports.
import { readdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { readIfFile } from "../../symbols/local-files.js";
import { boundTo, type GlueNames } from "../../symbols/names/found-names.js";
import { agreedAmong, gainsByGlue, readGlue } from "../../symbols/names/glue.js";
import { readModule, type WasmModule } from "../../wasm/module.js";
import { unlessDamaged } from "../../wasm/reader.js";
import { decodeText } from "../../wasm/text-encoding.js";
import type { Envelope } from "../../state/envelope.js";
import { entryOf } from "../../state/grouping.js";
import type { Builder } from "./builder.js";
import type { SeenModule } from "./catalog.js";

const MOST_NEIGHBOURS = 20;
const MOST_SERVED = 50;
/** A larger script takes the parser seconds, and gigabytes. */
const LARGEST_SCRIPT = 2 ** 25;

const mentions = (script: Uint8Array, text: string): boolean =>
  Buffer.from(script.buffer, script.byteOffset, script.length).includes(text);

const mayBeGlue = (script: Uint8Array): boolean =>
  script.length <= LARGEST_SCRIPT && mentions(script, "WebAssembly");

const scriptsAt = (paths: readonly string[]): Uint8Array[] => paths.flatMap((path) => readIfFile(path) ?? []);

/** The scripts in the module's folder that share its name or mention its file. */
function neighboursOf(path: string): Uint8Array[] {
  const stem = (file: string): string => basename(file, extname(file));
  const names = (orNothing(() => readdirSync(dirname(path))) ?? []).filter((name) =>
    /\.[cm]?js$/i.test(name),
  );
  const read = (some: string[]): Uint8Array[] => scriptsAt(some.map((name) => join(dirname(path), name)));
  const others = names.filter((name) => stem(name) !== stem(path)).slice(0, MOST_NEIGHBOURS);
  return [
    ...read(names.filter((name) => stem(name) === stem(path))),
    ...read(others).filter((script) => mentions(script, basename(path))),
  ];
}

export class GlueFinder {
  private readonly served = new Map<string, Uint8Array>();
  private readonly decoded = new WeakMap<SeenModule, WasmModule>();

  /** `named` is the path that the user gives. It is tried first. */
  constructor(
    private readonly named: string | undefined,
    private readonly cache: Pick<Builder, "cached">,
  ) {}

  /** A page has been sent this script. */
  expect(url: string, script: Uint8Array): void {
    const address = url.replace(/\?.*/s, "");
    this.served.delete(address);
    if (mayBeGlue(script)) this.served.set(address, script);
    if (this.served.size > MOST_SERVED) this.served.delete(this.served.keys().next().value!);
  }

  /** Each answer is cached, so that a warm start decodes no module. A damaged one gives none. */
  private async ask<T>(
    module: SeenModule,
    question: object,
    answer: (module: WasmModule) => T,
  ): Promise<T | undefined> {
    const make = async (): Promise<Envelope<[T?]>> => ({
      head:
        unlessDamaged(() => [answer(entryOf(this.decoded, module, () => readModule(module.bytes)))]) ?? [],
      parts: [],
    });
    return (await this.cache.cached({ id: module.id, ...question }, make)).head[0];
  }

  /** The names on which these scripts agree, or why the first is of no use. */
  private async read(
    module: SeenModule,
    scripts: readonly Uint8Array[],
  ): Promise<GlueNames | string | undefined> {
    const results = await Promise.all(
      scripts.map((script) =>
        this.ask(module, { script }, (decoded) => readGlue(decodeText(script), decoded)),
      ),
    );
    const fitting = results.filter((each) => typeof each === "object");
    if (fitting.length === 0) return results[0];
    return this.ask(module, { fitting }, (decoded) => boundTo(decoded, agreedAmong(fitting)));
  }

  /**
   * Looks in the likeliest places first. `objection` says why the script that the user has named does not fit the
   * module.
   */
  async find(module: SeenModule): Promise<{ glue?: GlueNames; objection?: string }> {
    const { path, scripts = [] } = module;
    if (!(await this.ask(module, { gainsByGlue: true }, gainsByGlue))) return {};
    const given = await this.read(module, scriptsAt(this.named === undefined ? [] : [this.named]));
    if (typeof given === "object") return { glue: given };
    const places = [
      () => scriptsAt(scripts),
      () => [...this.served.values()],
      () => (path ? neighboursOf(path) : []),
    ];
    for (const place of places) {
      const glue = await this.read(module, place().filter(mayBeGlue));
      if (typeof glue === "object") return { glue };
    }
    return { objection: given };
  }
}
