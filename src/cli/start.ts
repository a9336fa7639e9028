#!/usr/bin/env node
import module from "node:module";

// Node 22 and later. Only what is imported after this call is cached.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

const words = process.argv.slice(2);
if (words[0] === "exec") (await import("../attach/node/head-start.js")).startAhead(words);

const { runCommandLine } = await import("./command-line.js");
process.exitCode = await runCommandLine(words);
// It has written all that it has, and Node would take milliseconds to tidy up.
if (words[0] === "exec") process.exit();
