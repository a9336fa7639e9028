// The hooks for esbuild.
import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Loose } from "../../attach/hook/intercept.js";
import { instrumentAsset, instrumentCopies } from "../assets.js";
import type { Instrumenter, Warn } from "../instrumenter.js";
import { WATCHER_SCRIPT, watcherText } from "../scripts.js";

interface Message {
  readonly text: string;
}

/** What a hook of esbuild returns: the result of `action`, or its error, and its warnings. */
async function outcomeOf(action: (warn: Warn) => Promise<object | void>): Promise<object> {
  const warnings: Message[] = [];
  try {
    return { ...(await action((text) => warnings.push({ text }))), warnings };
  } catch (error) {
    return { errors: [{ text: (error as Error).message }], warnings };
  }
}

export function setUpEsbuild(instrumenter: Instrumenter, build: Loose): void {
  const options = build.initialOptions;
  const { absWorkingDir = process.cwd(), outdir, outfile, banner, inject = [] } = options;
  instrumenter.root = absWorkingDir;
  if (options.bundle) options.inject = [WATCHER_SCRIPT, ...inject];
  else options.banner = { ...banner, js: `${banner?.js ?? ""}\n${watcherText()}` };
  // It tells esbuild's own outputs from copies.
  options.metafile = true;
  let since = 0;

  build.onStart(() =>
    outcomeOf(async (warn) => {
      since = Date.now();
      await instrumenter.readScripts(warn);
    }),
  );
  // Every build loads this, even one that fails.
  build.onLoad({ filter: /watcher-script\.js$/ }, () => ({ watchFiles: instrumenter.watchedFiles }));
  build.onLoad({ filter: /\.wasm$/i, namespace: "file" }, ({ path, with: attributes }: Loose) =>
    outcomeOf(async (warn) => {
      instrumenter.modulePaths.add(path);
      const contents = await instrumentAsset(instrumenter, path, await readFile(path), warn);
      return contents && { contents, loader: attributes?.type === "bytes" ? "binary" : "default" };
    }),
  );
  build.onEnd(({ errors, metafile }: Loose) =>
    outcomeOf(async (warn) => {
      if (errors.length > 0) return;
      const outputs = new Set(Object.keys(metafile.outputs).map((name) => resolve(absWorkingDir, name)));
      const folder = resolve(absWorkingDir, outdir ?? dirname(outfile ?? "."));
      if (options.write !== false)
        await instrumentCopies(instrumenter, { folder, since, isExempt: (path) => outputs.has(path) }, warn);
      instrumenter.warnIfIdle(warn);
    }),
  );
}
