// whamm inspect
import type { Argv } from "yargs";
import { WhammError } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";
import { counted } from "../../report/value-text.js";
import { scanModule, toBinary } from "../../wasm/input.js";
import { columns } from "../terminal/columns.js";
import { readInput } from "../files/input-file.js";
import { factsOf, type FunctionFacts, type ModuleFacts } from "../module-facts.js";
import { FLAG } from "../options/option-kinds.js";
import { STDOUT, write } from "../terminal/streams.js";

interface Options {
  readonly app: string;
  readonly json?: boolean;
}

type Cells = (string | number)[];

export const options = (yargs: Argv): Argv<Options> =>
  yargs
    .positional("app", { type: "string", demandOption: true, describe: "The module: .wasm or .wat" })
    .option("json", { ...FLAG, describe: "Print JSON" });

/** JSON leaves some control characters as they are, and a terminal would obey them. */
function jsonText(value: object): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, null, 2).replace(/[\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, escape)}\n`;
}

function functionCells(facts: FunctionFacts, start?: number): Cells {
  const { fid, name, demangled, type, exports, instructions = 0 } = facts;
  const notes = [
    demangled && `fname ${name}`,
    facts.import && `import ${facts.import}`,
    exports.length > 0 && `export ${exports.join(", ")}`,
    fid === start && "start",
  ];
  return [fid, instructions, demangled ?? name, type, notes.filter(Boolean).join("; ")];
}

function* describe(path: string, facts: ModuleFacts): Iterable<string> {
  const { valid, bytes, instrumented, features, customSections, imports, exports, functions, start } = facts;
  const validity = valid
    ? "valid"
    : `not validated, since Node ${process.versions.node} lacks a feature that it uses`;
  yield `${printable(path)}: ${validity}, ${counted(bytes, "byte")}${instrumented ? ", instrumented" : ""}\n`;
  yield `features: ${features.join(", ") || "none"}\n`;
  yield `custom sections: ${printable(customSections.map(({ name }) => name).join(", ")) || "none"}\n`;
  const tables: [string, Cells, Cells[]][] = [
    [
      "import",
      ["index", "kind", "name", "type"],
      imports.map(({ index, kind, module, name, type }) => [index, kind, `${module}.${name}`, type]),
    ],
    [
      "export",
      ["index", "kind", "name", "type"],
      exports.map(({ index, kind, name, type }) => [index, kind, name, type]),
    ],
    [
      "function",
      ["fid", "instructions", "name", "type"],
      functions.map((each) => functionCells(each, start)),
    ],
  ];
  for (const [noun, headings, rows] of tables) {
    yield `\n${counted(rows.length, noun)}\n`;
    if (rows.length > 0) yield* columns([headings, ...rows]);
  }
}

export async function handler({ app, json }: Options): Promise<void> {
  const { bytes } = readInput(app);
  let facts: ModuleFacts;
  try {
    facts = factsOf(scanModule(await toBinary(bytes, app), app));
  } catch (error) {
    if (json && error instanceof WhammError) write(STDOUT, jsonText({ valid: false, error: error.message }));
    throw error;
  }
  write(STDOUT, json ? jsonText(facts) : describe(app, facts));
}
