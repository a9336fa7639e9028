// Bundles the hooks of `exec` and `serve`, and the watcher that the bundlers' plugin adds. Each is one plain script,
// since it is loaded ahead of every process or page.
import { build } from "rolldown";

/** `node --jitless`, and a browser in a locked-down mode, have no `WebAssembly`. */
const ONLY_WITH_WASM = { intro: 'if (typeof WebAssembly === "object") {', outro: "}" };

/** An audio worklet has none of these, though its glue often supplies some. */
const WATCHER_NEEDS = ["WebAssembly", "TextDecoder", "TextEncoder", "setTimeout", "performance"];

/** It ships with applications, some of which are not minified. */
const SHIPPED = {
  minify: true,
  intro: `if (${JSON.stringify(WATCHER_NEEDS)}.every((name) => globalThis[name])) {`,
};

/**
 * An ES module, since Deno loads only those without a permission. It imports nothing, since the first import of one of
 * Node's modules fixes the names that the program will get, before the hook has replaced them.
 */
const WITHOUT_IMPORTS = { postBanner: "const require = process.getBuiltinModule, ownUrl = import.meta.url;" };

export async function bundleHooks() {
  const bundle = (input, platform, format, file, more) =>
    build({
      input: `dist/attach/${input}`,
      platform,
      treeshake: { moduleSideEffects: false },
      transform: { define: { "import.meta.url": "ownUrl" } },
      output: {
        file: `dist/attach/${file}`,
        format,
        strict: true,
        comments: false,
        ...ONLY_WITH_WASM,
        ...more,
      },
    });
  await bundle("node/preload.js", "node", "cjs", "node-hook.cjs");
  await bundle("node/hook-main.js", "node", "cjs", "node-hook-main.cjs");
  await bundle("record/recorders.js", "node", "cjs", "node-hook-recorders.cjs");
  await bundle("runtimes/main.js", "node", "cjs", "node-hook-runtimes.mjs", WITHOUT_IMPORTS);
  await bundle("page/preload.js", "browser", "iife", "page-hook.js");
  await bundle("watcher/preload.js", "browser", "iife", "watcher-script.js", SHIPPED);
}
