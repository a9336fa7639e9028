// wasm-bindgen's glue.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { initWasm, Resvg } from "@resvg/resvg-wasm";

await initWasm(readFile(new URL(import.meta.resolve("@resvg/resvg-wasm/index_bg.wasm"))));
const drawing = new Resvg(`<svg xmlns="http://www.w3.org/2000/svg" width="64" height="48">
  <circle cx="32" cy="24" r="20" fill="teal" stroke="black"/></svg>`);
const image = drawing.render();
console.log(createHash("sha256").update(image.asPng()).digest("hex"));
// Else a finalizer frees them, in some runs only.
image.free();
drawing.free();
