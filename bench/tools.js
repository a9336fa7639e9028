// The instrumenters that are compared. Each writes a variant of a program, and says what that cost.
import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import asc from "assemblyscript/asc";
import { sidePath } from "../dist/files/side-files.js";
import { sideName } from "../dist/wasm/lowering/side-module.js";
import { findExport, readModule } from "../dist/wasm/module.js";
import { COMMAND } from "./monitors.js";
import { measureProcess } from "./process.js";

async function compileLibraries({ libraries = {} }, folder) {
  const binaries = {};
  for (const [name, source] of Object.entries(libraries)) {
    const flags = [
      "-O3",
      "--runtime",
      "stub",
      "--use",
      "abort=",
      "--outFile",
      (binaries[name] = join(folder, `${name}.wasm`)),
    ];
    const { error } = existsSync(binaries[name]) ? {} : await asc.main([source, ...flags]);
    if (error) throw error;
  }
  return binaries;
}

async function build(command, program, monitor, file, preloadsOf) {
  const libraries = await compileLibraries(monitor, dirname(file));
  const flags = Object.entries(libraries).flatMap(([name, path]) => ["--user-libs", `${name}=${path}`]);
  const [executable, ...args] = [
    ...command,
    "--script",
    monitor.script,
    "--app",
    program,
    "--output-path",
    file,
    ...flags,
  ];
  const cost = await measureProcess(executable, args);
  return {
    ...cost,
    outputFile: `${file}.txt`,
    file,
    preloads: preloadsOf(libraries),
    size: statSync(file).size / statSync(program).size,
  };
}

export function ourTool(name, ...flags) {
  const instrument = (program, monitor, file) => {
    // whamm reports when `main` returns, and the reports are to agree.
    const hasMain = findExport(readModule(readFileSync(program)), "main", "function") !== undefined;
    const more = [
      ...flags,
      ...(monitor.flags ?? []),
      ...(hasMain && !flags.includes("--no-report") ? ["--report-at", "main"] : []),
    ];
    const sides = flags.includes("--single-memory") ? { [sideName(1)]: sidePath(file, sideName(1)) } : {};
    return build([process.execPath, COMMAND, "instr", ...more], program, monitor, file, () =>
      Object.fromEntries(Object.entries(sides).filter(([, path]) => existsSync(path))),
    );
  };
  return { name, instrument };
}

/** `checkout` holds a release build of whamm v1.0.0. */
export function whammTool(checkout) {
  const core = join(checkout, "embedded/release/whamm_core.wasm");
  const command = [join(checkout, "target/release/whamm"), "instr"];
  const instrument = (program, monitor, file) =>
    build(command, program, monitor, file, (libraries) => ({ whamm_core: core, ...libraries }));
  return { name: "whamm", instrument };
}
