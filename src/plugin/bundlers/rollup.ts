// The hooks for Rollup, which Vite shares.
import { dirname, isAbsolute, resolve } from "node:path";
import type { Loose } from "../../attach/hook/intercept.js";
import { ASSET_FILE, instrumentAsset, instrumentCopies, instrumentInlined, WASM_FILE } from "../assets.js";
import { isShipped, type Instrumenter, type Warn } from "../instrumenter.js";
import {
  holdingWatcher,
  importingWatcher,
  isEsModule,
  mayInstantiate,
  standInFor,
  WATCHER_SCRIPT,
} from "../scripts.js";

const DEFAULT_ASSET_NAMES = "assets/[name]-[hash][extname]";
const NOT_CODE = /\.(?:css|json)(?:\?|$)|[?&]raw\b/;

const warnerOf =
  (context: Loose): Warn =>
  (message) =>
    context.warn(message);

/** A name's hash is that of the original, so a browser would keep the module of an earlier script. */
function withFingerprint(instrumenter: Instrumenter, names: Loose = DEFAULT_ASSET_NAMES): Loose {
  return (asset: Loose) => {
    const pattern: string = typeof names === "function" ? names(asset) : names;
    const isPending =
      WASM_FILE.test(asset.names?.[0] ?? asset.name ?? "") && !isShipped(Buffer.from(asset.source));
    return isPending ? pattern.replace(/\[hash(?::\d+)?\]/, `$&${instrumenter.fingerprint}`) : pattern;
  };
}

export function rollupHooks(instrumenter: Instrumenter): Loose {
  let since = 0;
  const generated = new Set<string>();
  const folderOf = ({ dir, file = "." }: Loose): string => resolve(instrumenter.root, dir ?? dirname(file));
  return {
    async buildStart() {
      since = Date.now();
      generated.clear();
      for (const path of instrumenter.watchedFiles) this.addWatchFile(path);
      await instrumenter.readScripts(warnerOf(this));
    },
    transform: {
      order: "post",
      async handler(this: Loose, given: string, id: string) {
        const path = id.replace(/\?.*/s, "");
        if (path === WATCHER_SCRIPT || NOT_CODE.test(id)) return null;
        const isGlue = mayInstantiate(given);
        if (isAbsolute(path) && WASM_FILE.test(path)) instrumenter.modulePaths.add(path);
        else if (isAbsolute(path) && isGlue) instrumenter.gluePaths.add(path);
        let code = await instrumentInlined(instrumenter, id, given, warnerOf(this));
        if (code !== given) for (const file of instrumenter.watchedFiles) this.addWatchFile(file);
        // Vite's development server bundles nothing, and sends classic scripts too.
        const isServed = this.environment?.mode === "dev";
        const isEntry = !isServed && this.getModuleInfo(id)?.isEntry;
        if (isServed && !isEsModule(code)) code = holdingWatcher(code) ?? code;
        else if (isGlue || isEntry || standInFor(id)) code = importingWatcher(code);
        return code === given ? null : { code, map: null };
      },
    },
    outputOptions: (output: Loose) => ({
      ...output,
      assetFileNames: withFingerprint(instrumenter, output.assetFileNames),
    }),
    generateBundle: {
      order: "post",
      async handler(this: Loose, output: Loose, bundle: Record<string, Loose>) {
        for (const asset of Object.values(bundle)) {
          generated.add(resolve(folderOf(output), asset.fileName));
          if (asset.type !== "asset" || !ASSET_FILE.test(asset.fileName)) continue;
          const path = resolve(instrumenter.root, asset.originalFileNames?.[0] ?? asset.fileName);
          const changed = await instrumentAsset(instrumenter, path, asset.source, warnerOf(this));
          if (changed) asset.source = changed;
        }
      },
    },
    writeBundle: {
      order: "post",
      sequential: true,
      async handler(this: Loose, output: Loose) {
        const isExempt = (path: string): boolean => generated.has(path);
        await instrumentCopies(instrumenter, { folder: folderOf(output), since, isExempt }, warnerOf(this));
        instrumenter.warnIfIdle(warnerOf(this));
      },
    },
  };
}
