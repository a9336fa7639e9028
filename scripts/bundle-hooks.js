// Bundles the hooks of `exec` and `serve`. Each is one plain script, since it is loaded ahead of every process or page.
import { build } from "rolldown";

export async function bundleHooks() {
  const bundle = (input, platform, format, file) =>
    build({
      input: `dist/attach/${input}`,
      platform,
      treeshake: { moduleSideEffects: false },
      output: { file: `dist/attach/${file}`, format, strict: true, comments: false },
    });
  await bundle("node/preload.js", "node", "cjs", "node-hook.cjs");
  await bundle("page/preload.js", "browser", "iife", "page-hook.js");
}
