// whamm inspect
import { UsageError, WhammError } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { readInput } from "../../files/input-file.js";
import { inertJson } from "../../report/json-value.js";
import { counted } from "../../report/value-text.js";
import { componentBinary, holdsComponent } from "../../wasm/component/text.js";
import { scanModule, toBinary } from "../../wasm/input.js";
import type { ComponentFacts, InnerModuleFacts, WorldItem } from "../component-facts.js";
import { factsOf, type FunctionFacts, type ModuleFacts } from "../module-facts.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { FLAG, MANY } from "../options/option-kinds.js";
import { columns } from "../terminal/columns.js";

const OPTIONS = {
  app: { type: "string", demandOption: true, describe: "The module or component: .wasm or .wat" },
  json: { ...FLAG, describe: "Print JSON" },
  only: { ...MANY, describe: "Describes the modules of a component whose names match this glob" },
} as const;

type Options = Arguments<typeof OPTIONS>;

type Cells = (string | number)[];
type Table = [noun: string, headings: Cells, rows: Cells[]];

const jsonText = (value: object): string => `${inertJson(JSON.stringify(value, null, 2))}\n`;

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
  yield* showTables([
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
  ]);
}

function* showTables(tables: readonly Table[]): Iterable<string> {
  for (const [noun, headings, rows] of tables) {
    yield `\n${counted(rows.length, noun)}\n`;
    if (rows.length > 0) yield* columns([headings, ...rows]);
  }
}

function moduleCells({ name, bytes, functions, instances, ...facts }: InnerModuleFacts): Cells {
  const notes = [
    facts.instrumented && "instrumented",
    facts.generated && "generated",
    !facts.instrumentable && "exported or passed on",
  ];
  const own = functions.filter((each) => each.import === undefined);
  return [name, bytes, own.length, instances, notes.filter(Boolean).join("; ")];
}

function* describeComponent(path: string, facts: ComponentFacts): Iterable<string> {
  const { component, bytes, instrumented, imports, exports, modules } = facts;
  yield `${printable(path)}: a ${component} component, ${counted(bytes, "byte")}${instrumented ? ", instrumented" : ""}\n`;
  const kindOf = ({ kind }: WorldItem): string => (kind === "instance" ? "interface" : kind);
  yield* showTables([
    [
      "import",
      ["kind", "name", "functions"],
      imports.map((each) => [kindOf(each), each.name, each.functions.length || ""]),
    ],
    [
      "export",
      ["kind", "name", "functions"],
      exports.map((each) => [kindOf(each), each.name, each.functions.join(", ")]),
    ],
    ["module", ["name", "bytes", "functions", "instances", ""], modules.map(moduleCells)],
  ]);
}

type Inspection = readonly [facts: object, text: Iterable<string>];

async function inspectComponent(
  path: string,
  bytes: Uint8Array,
  only?: readonly string[],
): Promise<Inspection> {
  const { componentFactsOf } = await import("../component-facts.js");
  const facts = componentFactsOf(await componentBinary(bytes, path), path);
  if (!only) return [facts, describeComponent(path, facts)];
  const { modulesNamed } = await import("../../compiler/component/selection.js");
  const modules = modulesNamed(facts.modules, only, path);
  return [
    { ...facts, modules },
    modules.flatMap((each, at) => [at > 0 ? "\n" : "", ...describe(each.name, each)]),
  ];
}

async function inspect({ app, only }: Options): Promise<Inspection> {
  const { bytes } = readInput(app);
  if (holdsComponent(bytes)) return inspectComponent(app, bytes, only);
  if (only) throw new UsageError(`--only chooses among the modules of a component, and ${app} is none`);
  const facts = factsOf(scanModule(await toBinary(bytes, app), app));
  return [facts, describe(app, facts)];
}

async function handler(argv: Options): Promise<void> {
  const [facts, text] = await inspect(argv).catch((error) => {
    if (argv.json && error instanceof WhammError)
      write(STDOUT, jsonText({ valid: false, error: error.message }));
    throw error;
  });
  write(STDOUT, argv.json ? jsonText(facts) : text);
}

export default defineCommand(OPTIONS, handler);
