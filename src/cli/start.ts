#!/usr/bin/env node
import module from "node:module";
import { runCommandLine } from "./command-line.js";

/** Node 22 and later have these. */
const compileCache = module as { enableCompileCache?: () => void; flushCompileCache?: () => void };

// Only what is imported after this call is cached, such as the chosen command.
compileCache.enableCompileCache?.();

// A write past `ulimit -f` is to fail with an error. Node sees to that only until a library has listened for this signal.
process.on("SIGXFSZ", () => {});
// Node would otherwise write its cache after that listener has gone.
process.on("exit", () => compileCache.flushCompileCache?.());

process.exitCode = await runCommandLine(process.argv.slice(2));
