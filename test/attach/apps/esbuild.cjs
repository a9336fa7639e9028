// Go, in a child process whose streams carry a protocol, and which outlives its parent.
require("esbuild-wasm")
  .transform("export const twice = (value: number): number => value * (1 + 1);", {
    loader: "ts",
    minify: true,
  })
  .then(({ code }) => console.log(code));
