import { build } from "esbuild-wasm";

/** whamm-ts/host as one script for browsers, which defines `whamm`. A `node:` import would fail here. */
export async function bundleHost() {
  const { outputFiles, metafile } = await build({
    entryPoints: ["dist/host/index.js"],
    bundle: true,
    platform: "browser",
    globalName: "whamm",
    minify: true,
    metafile: true,
    write: false,
  });
  return { script: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}
