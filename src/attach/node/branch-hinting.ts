// V8 follows a module's branch hints from version 13.7 on, and in Node 22 and 24 only behind a flag.
const FLAG = "experimental-wasm-branch-hinting";

/** The flag is read as a compilation starts. While it is set, V8 refuses the cached code of Node's own modules. */
export function withBranchHints<T>(compile: () => T): T {
  const [major, minor] = process.versions.v8.split(".").map(Number);
  const needsFlag = major === 12 || (major === 13 && minor < 7);
  if (!needsFlag || process.execArgv.some((word) => word.includes(FLAG))) return compile();
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString(`--${FLAG}`);
  try {
    return compile();
  } finally {
    setFlagsFromString(`--no-${FLAG}`);
  }
}
