// What knip needs to know to find unused files, exports and dependencies.
export default {
  entry: [
    // Bundled by scripts/, or started by their paths as threads and processes.
    "src/cli/{start,test-runner}.ts",
    "src/**/{main,thread-main,preload,hook-main,worker,*-thread,*-process}.{ts,tsx}",
    "src/attach/record/recorders.ts",
    "src/runtime/index.ts",
    "scripts/*.js",
    "{bench,examples}/**/*.{js,cjs}",
    "test/**/*.{test,check}.js",
  ],
  project: ["src/**/*.{ts,tsx}", "scripts/*.js", "test/**/*.js"],
  // The checks run programs that .ci/run installs, and threads are found with a `createRequire` that knip cannot follow.
  exclude: ["binaries", "subpaths"],
  ignoreDependencies: [
    // A check reads it as a file.
    "axe-core",
    // The editor provides it.
    "vscode",
    // A benchmark loads these from the folder that it is given.
    "quickjs-emscripten",
    "wasmoon",
  ],
};
