// One plugin for Vite, webpack, Rollup and esbuild. No bundler is imported: each hands its own classes to its hooks.
import { createUnplugin } from "unplugin";
import { setUpEsbuild } from "./bundlers/esbuild.js";
import { rollupHooks } from "./bundlers/rollup.js";
import { viteHooks } from "./bundlers/vite.js";
import { applyToWebpack } from "./bundlers/webpack.js";
import { Instrumenter } from "./instrumenter.js";
import type { PluginOptions } from "./options.js";
import { standInFor } from "./scripts.js";

export const plugin = createUnplugin<PluginOptions, false>((options = {}) => {
  const instrumenter = new Instrumenter(options);
  return {
    name: "whamm",
    loadInclude: (id) => standInFor(id) !== undefined,
    load: standInFor,
    rollup: rollupHooks(instrumenter),
    vite: viteHooks(instrumenter),
    webpack: (compiler) => applyToWebpack(instrumenter, compiler),
    esbuild: { onLoadFilter: /watcher.index\.js$/, setup: (build) => setUpEsbuild(instrumenter, build) },
  };
});
