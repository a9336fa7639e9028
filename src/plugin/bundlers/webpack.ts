// The hooks for webpack.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Loose } from "../../attach/hook/intercept.js";
import { ASSET_FILE, instrumentAsset, WASM_FILE } from "../assets.js";
import type { Instrumenter, Warn } from "../instrumenter.js";
import { watcherText } from "../scripts.js";

const NAME = "whamm";

/** Each entry and each worker has a runtime, which runs ahead of its modules. */
function addWatcher({ RuntimeModule }: Loose, compilation: Loose): void {
  class Watcher extends RuntimeModule {
    readonly generate = watcherText;
  }
  compilation.hooks.additionalTreeRuntimeRequirements.tap(NAME, (chunk: unknown) =>
    compilation.addRuntimeModule(chunk, new (Watcher as Loose)("whamm watcher")),
  );
}

/** So loaders, asset modules and webpack's own handling of Wasm all get the instrumented module. */
function instrumentAsRead(
  instrumenter: Instrumenter,
  { NormalModule }: Loose,
  compilation: Loose,
  warn: Warn,
): void {
  const { readResource } = NormalModule.getCompilationHooks(compilation);
  readResource.for(undefined).tapPromise({ name: NAME, stage: -1 }, async (loader: Loose) => {
    const path: string = loader.resourcePath;
    if (!WASM_FILE.test(path)) return undefined;
    // webpack's cache knows nothing of the options, and ours does.
    loader.cacheable(false);
    loader.addDependency(path);
    instrumenter.modulePaths.add(path);
    const glue = compilation.moduleGraph.getIssuer(loader._module)?.resource;
    if (glue) instrumenter.gluePaths.add(glue);
    return instrumentAsset(instrumenter, path, await readFile(path), warn);
  });
}

/** Sees to what other plugins have copied, and to scripts that have no runtime of this build, before their hashes are final. */
function instrumentAssets(instrumenter: Instrumenter, webpack: Loose, compilation: Loose, warn: Warn): void {
  const stage = webpack.Compilation.PROCESS_ASSETS_STAGE_ADDITIONS;
  compilation.hooks.processAssets.tapPromise({ name: NAME, stage }, () =>
    // A rejection would end webpack's watch mode.
    instrumentAll().catch(({ message }: Error) => {
      if (!compilation.errors.some((known: Error) => known.message.includes(message)))
        compilation.errors.push(new webpack.WebpackError(message));
    }),
  );
  async function instrumentAll(): Promise<void> {
    await instrumenter.readScripts(warn);
    const ofChunks = new Set([...compilation.chunks].flatMap(({ files }) => [...files]));
    for (const { name, source, info } of compilation.getAssets()) {
      if (!ASSET_FILE.test(name) || ofChunks.has(name)) continue;
      const path = join(instrumenter.root, info.sourceFilename ?? name);
      const changed = await instrumentAsset(instrumenter, path, source.buffer(), warn);
      if (changed) compilation.updateAsset(name, new webpack.sources.RawSource(changed));
    }
    instrumenter.warnIfIdle(warn);
  }
}

export function applyToWebpack(instrumenter: Instrumenter, { webpack, context, hooks }: Loose): void {
  instrumenter.root = context;
  hooks.thisCompilation.tap(NAME, (compilation: Loose) => {
    const warn: Warn = (message) =>
      compilation.warnings.push(new webpack.WebpackError(`${NAME}: ${message}`));
    compilation.fileDependencies.addAll(instrumenter.watchedFiles);
    addWatcher(webpack, compilation);
    instrumentAsRead(instrumenter, webpack, compilation, warn);
    instrumentAssets(instrumenter, webpack, compilation, warn);
  });
}
