// whamm instr
import { compileMonitor } from "../../compiler/monitor.js";
import type {
  InstrumentOptions,
  InstrumentResult,
  MonitorOptions,
  MonitorResult,
} from "../../compiler/options.js";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";
import { STDERR, STDOUT, write } from "../../files/descriptors.js";
import type { InputFile } from "../../files/input-file.js";
import { checkOutputPath, refuseSharedPath } from "../../files/output-checks.js";
import { streamAt, writeOutputs, type OutputFile } from "../../files/output-file.js";
import { sidePath } from "../../files/side-files.js";
import { debugFilesOf, pathsOf } from "../../operations/debug-files.js";
import { compilerOptions } from "../../operations/inputs.js";
import { OperationLog, type ProbeOptions } from "../../operations/options.js";
import { counted } from "../../report/value-text.js";
import { holdsComponent, printComponent } from "../../wasm/component/text.js";
import { outputMapFile, outputMapUrl } from "../files/output-map.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { INPUT_OPTIONS, readInputs, requireApp, type Inputs } from "../options/inputs.js";
import { FLAG, ONE } from "../options/option-kinds.js";
import { probeOptions } from "../options/script-options.js";
import { watchInstrumenting } from "../quick-start.js";
import { columns } from "../terminal/columns.js";
import { isTerminal, showDiagnostic, showDiagnostics, warn } from "../terminal/streams.js";

const OPTIONS = {
  ...INPUT_OPTIONS,
  "output-path": {
    ...ONE,
    alias: "o",
    describe: "Where to write; output.wasm by default, - for standard output",
  },
  emit: { ...ONE, choices: ["wasm", "wat"], describe: "Text goes to standard output unless -o is given" },
  "report-at": { ...ONE, describe: "Report when this export returns" },
  "single-memory": { ...FLAG, describe: "Move the added memories into side modules" },
  "json-exports": { ...FLAG, describe: "Let a host in any language read the JSON report" },
  exceptions: {
    ...ONE,
    choices: ["exnref", "legacy", "none"],
    describe: "The kind of exception handler that the engine has",
  },
  "source-map": { ...FLAG, describe: "Write a source map beside the output, for a browser's tools" },
  "dry-run": { ...FLAG, describe: "List the sites that match, and write nothing" },
  wei: { ...FLAG, alias: "w", describe: "Write a monitor for an engine that attaches probes itself" },
  metrics: { ...FLAG, alias: "m", describe: "Show the time that each stage took" },
  "no-report": { ...FLAG, describe: "Print no report; the host can still read it" },
  "no-body": { ...FLAG, describe: "Leave out the probes' bodies, to measure the rest" },
  "no-pred": { ...FLAG, describe: "Leave out the predicates that only run time decides" },
  "no-bundle": { ...FLAG, describe: "Save no operands; needs --no-body and --no-pred" },
  "core-lib": { ...ONE, alias: "c", describe: "No effect" },
  "defs-path": { ...ONE, alias: "d", describe: "No effect" },
  testing: { ...FLAG, alias: "t", describe: "No effect" },
} as const;

type Options = Arguments<typeof OPTIONS>;

const WITHOUT_EFFECT = {
  "core-lib": "whamm_core is built in",
  "defs-path": "the events are built in",
  testing: "script-level scalars always have getters",
} as const;

function checkUsage(argv: Options, path: string): void {
  if ("--" in argv) throw new UsageError("only `whamm run` takes words after --");
  // Operands are saved only for the code that reads them, so the other two flags do all the work.
  if (argv["no-bundle"] && !(argv["no-body"] && argv["no-pred"])) {
    throw new UsageError(
      "--no-bundle needs --no-body and --no-pred",
      "bodies and predicates read the operands",
    );
  }
  for (const flag of argv.wei
    ? (["dry-run", "report-at", "single-memory", "json-exports", "source-map"] as const)
    : []) {
    if (argv[flag])
      throw new UsageError(`--${flag} does not go with --wei`, "a monitor is made without the module");
  }
  const stream = argv["dry-run"] ? undefined : streamAt(path);
  if (argv["source-map"] && argv.emit === "wat")
    throw new UsageError("--source-map does not go with --emit wat", "a map gives offsets in a binary");
  for (const flag of stream ? (["single-memory", "source-map"] as const) : []) {
    if (argv[flag]) throw new UsageError(`--${flag} writes several files`, "name one with -o");
  }
  if (stream && argv.emit !== "wat" && isTerminal(stream)) {
    throw new UsageError("a binary does not belong on a terminal", "redirect it, or add --emit wat");
  }
  for (const [flag, reason] of Object.entries(WITHOUT_EFFECT)) {
    if (argv[flag as keyof typeof WITHOUT_EFFECT] !== undefined) warn(`--${flag} has no effect: ${reason}`);
  }
}

function showSites({ sites }: InstrumentResult): void {
  const rows = sites.map(({ module, fid, pc, fname, opname, probe, guarded }) => [
    ...(module === undefined ? [] : [module]),
    fid,
    pc,
    fname || `#${fid}`,
    opname,
    guarded ? `${probe} (if its predicate holds)` : probe,
  ]);
  const headings = ["fid", "pc", "function", "instruction", "probe"];
  if (sites[0]?.module !== undefined) headings.unshift("module");
  if (rows.length > 0) write(STDOUT, columns([headings, ...rows], ""));
  write(STDOUT, `${counted(rows.length, "site")}\n`);
}

function showMetrics({ timings, wasm }: MonitorResult, ...more: (string | number)[][]): void {
  write(
    STDERR,
    columns(
      [
        ...Object.entries(timings).map(([stage, time]) => [stage, Math.round(time), "ms"]),
        ...more,
        ["output", wasm.length, "bytes"],
      ],
      "",
    ),
  );
}

type Binaries = (readonly [path: string, bytes: Uint8Array])[];

async function encode(binaries: Binaries, asText: boolean): Promise<OutputFile[]> {
  const print =
    asText &&
    (holdsComponent(binaries[0][1]) ? printComponent : (await import("../../compiler/ir/print.js")).printWat);
  const files: OutputFile[] = [];
  for (const [path, bytes] of binaries) files.push({ path, content: print ? await print(bytes) : bytes });
  return files;
}

function partsToKeep(argv: Options): Partial<MonitorOptions> {
  return { report: !argv["no-report"], bodies: !argv["no-body"], predicates: !argv["no-pred"] };
}

async function writeMonitor(argv: Options, inputs: Inputs, path: string): Promise<void> {
  if (inputs.app) warn(`${inputs.app.path} is not used: with --wei, the engine is given the module`);
  const { script, parameters, libs, importNames, linkStrategy } = compilerOptions(probeOptions(inputs, argv));
  const result = await compileMonitor({
    script,
    parameters,
    libs,
    importNames,
    linkStrategy,
    ...partsToKeep(argv),
  });
  showDiagnostics(result.diagnostics);
  if (argv.metrics) showMetrics(result);
  await writeOutputs(await encode([[path, result.wasm]], argv.emit === "wat"));
  if (isTerminal(STDERR) && !streamAt(path)) write(STDERR, `wrote ${printable(path)}\n`);
}

/** The debug files of a module, or of those in a component: as the compiler takes them, and their paths. */
async function findDebugFiles(
  app: InputFile,
  probing: ProbeOptions,
): Promise<[Partial<InstrumentOptions>, readonly string[]]> {
  const log = new OperationLog(showDiagnostic);
  if (!holdsComponent(app.bytes)) {
    const { sourceMap, debugFile } = debugFilesOf(app, probing, log);
    return [{ sourceMap, debugFile }, pathsOf(app)];
  }
  const { componentOptions, reportedModules } = await import("../../operations/component-modules.js");
  const modules = await reportedModules(app, probing, log);
  return [componentOptions(modules, probing), modules.flatMap(pathsOf)];
}

async function instrumentFile(
  { path, bytes }: InputFile,
  more: Partial<InstrumentOptions>,
): Promise<InstrumentResult> {
  const { instrument } = await import("../../compiler/instrument.js");
  const progress = watchInstrumenting(path, bytes.length);
  const settings = { ...more, app: bytes, appName: path, onProgress: progress.update };
  const result = await instrument(settings).finally(progress.clear);
  showDiagnostics(result.diagnostics);
  return result;
}

async function handler(argv: Options, words: readonly string[]): Promise<void> {
  const path = argv["output-path"] ?? (argv.emit === "wat" ? "-" : "output.wasm");
  checkUsage(argv, path);
  const inputs = readInputs(argv, words, !argv.wei);
  if (inputs.scripts.length === 0)
    throw new UsageError("no script is given", "pass a .mm file, -e TEXT or -p NAME");
  if (!argv["dry-run"]) checkOutputPath(path, inputs.paths);
  if (argv.wei) return writeMonitor(argv, inputs, path);

  const app = requireApp(inputs);
  const hasMap = argv["source-map"] && !argv["dry-run"];
  if (hasMap && holdsComponent(app.bytes))
    throw new UsageError("--source-map is for a core module, and this is a component");
  const probing = probeOptions(inputs, argv);
  const [debugFiles, debugPaths] = await findDebugFiles(app, probing);
  const result = await instrumentFile(app, {
    ...compilerOptions(probing),
    ...debugFiles,
    reportAt: argv["report-at"],
    ...partsToKeep(argv),
    dryRun: argv["dry-run"],
    singleMemory: argv["single-memory"],
    jsonExports: argv["json-exports"],
    exceptions: argv.exceptions,
    outputMapUrl: hasMap ? outputMapUrl(path) : undefined,
  });
  if (argv.metrics)
    showMetrics(result, ["matched", result.siteCount, "sites"], ["input", app.bytes.length, "bytes"]);
  if (argv["dry-run"]) return showSites(result);

  const sides = Object.entries(result.sides).map(([name, bytes]) => [sidePath(path, name), bytes] as const);
  const binaries: Binaries = [[path, result.wasm], ...sides];
  const files = await encode(binaries, argv.emit === "wat");
  if (result.outputMap !== undefined) files.push(outputMapFile(path, result.outputMap));
  for (const [at, file] of files.entries()) {
    checkOutputPath(file.path, [...inputs.paths, ...debugPaths]);
    for (const earlier of files.slice(0, at)) refuseSharedPath(file.path, earlier.path);
  }
  await writeOutputs(files);
  if (isTerminal(STDERR) && !streamAt(path)) {
    const paths = printable(files.map((file) => file.path).join(", "));
    write(STDERR, `wrote ${paths}: ${counted(result.siteCount, "site")}\n`);
  }
}

export default defineCommand(OPTIONS, handler);
