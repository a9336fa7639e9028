#!/usr/bin/env node
import module from "node:module";

// Node 22 and later. Only what is imported after this call is cached.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

// A write past `ulimit -f` is to fail with an error. Node sees to that only until a library has listened for this signal.
process.on("SIGXFSZ", () => {});

const { runCommandLine } = await import("./command-line.js");
process.exitCode = await runCommandLine(process.argv.slice(2));
