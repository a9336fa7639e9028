// Modules that are inlined as base64, and compiled once for many instances.
const { createSHA256, md5, xxhash64 } = require("hash-wasm");

(async () => {
  console.log(await md5("one"), await xxhash64("two"));
  for (const text of ["three", "four"]) console.log((await createSHA256()).update(text).digest());
})();
