// whamm symbolize
import { fail } from "../../diagnostics/diagnostic.js";
import { readInput } from "../../files/input-file.js";
import { checkResultPath } from "../../files/output-checks.js";
import { OperationLog } from "../../operations/options.js";
import { symbolize } from "../../operations/symbolize.js";
import { decodeText } from "../../wasm/text-encoding.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { MANY, ONE } from "../options/option-kinds.js";
import { deliver } from "../reporting.js";
import { showDiagnostic } from "../terminal/streams.js";

const OPTIONS = {
  app: { type: "string", demandOption: true, describe: "The module that ran" },
  file: { type: "string", describe: "A stack trace or a .cpuprofile; standard input by default" },
  "debug-file": { ...ONE, describe: "DWARF, a source map or a symbol map, for a module that was stripped" },
  glue: { ...ONE, describe: "The JavaScript that loads the module, for the names that it minified" },
  original: { ...ONE, describe: "The module that an instrumented one was made from" },
  "source-root": { ...MANY, describe: "A further folder in which the module may name debug files" },
  "output-path": { ...ONE, alias: "o", describe: "Where to write; standard output by default" },
} as const;

type Options = Arguments<typeof OPTIONS>;

async function handler(argv: Options): Promise<void> {
  const { app, file, "debug-file": debugPath, glue: gluePath, original, "output-path": path = "-" } = argv;
  const input = file || "-";
  if (input === "-" && process.stdin.isTTY)
    fail("there is no stack trace to read", "name its file, or pipe it in");
  const settings = { debugPath, gluePath, originalPath: original, sourceRoots: argv["source-root"] };
  const { text, paths } = symbolize(
    readInput(app),
    decodeText(readInput(input).bytes),
    settings,
    new OperationLog(showDiagnostic),
  );
  checkResultPath(path, [input, ...paths]);
  await deliver(text, path);
}

export default defineCommand(OPTIONS, handler);
