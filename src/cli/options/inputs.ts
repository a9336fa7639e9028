// The scripts, the application and the libraries that a command line names.
import { extname } from "node:path";
import type { InferredOptionTypes } from "yargs";
import { builtInProbe } from "../../compiler/built-in-probes.js";
import { fail, UsageError, type Source } from "../../diagnostics/diagnostic.js";
import { readInput, sourceOf, statOf, type InputFile } from "../../files/input-file.js";
import { isRecording } from "../../replay/signature.js";
import { holdsComponent } from "../../wasm/component/text.js";
import { hasWasmMagic, looksLikeWat } from "../../wasm/sniffing.js";
import { normaliseText } from "../../wasm/text-encoding.js";
import { warn } from "../terminal/streams.js";
import { FILES, FLAG, MANY, ONE } from "./option-kinds.js";
import { LIBRARY, positionFinder } from "./words.js";

export const INPUT_OPTIONS = {
  files: { ...FILES, describe: "Scripts and the module, in any order" },
  app: { ...ONE, alias: "a", describe: "The module: .wasm or .wat" },
  script: { ...MANY, alias: "s", describe: "A script file" },
  eval: { ...MANY, alias: "e", describe: "The text of a script" },
  probe: { ...MANY, alias: "p", describe: "A built-in probe; `whamm probes` lists them" },
  define: { ...MANY, alias: "D", describe: "NAME=VALUE sets a script's parameter" },
  "user-libs": { ...MANY, alias: "u", describe: "Libraries: a=a.wasm,b(import_name)=b.wasm" },
  "link-strategy": {
    ...ONE,
    alias: "l",
    choices: ["merged", "imported"],
    describe: "How libraries are linked; merged by default",
  },
  "debug-file": { ...ONE, describe: "DWARF or a source map, for a module that was stripped of it" },
  glue: { ...ONE, describe: "The JavaScript that loads a stripped module, for its names" },
  only: { ...MANY, describe: "Instruments only the modules whose names match this glob" },
  O: { type: "string", describe: "-O0 merges no counters, and is slower" },
  "fast-counts": { ...FLAG, describe: "Faster, but the block that a trap cuts short may count as whole" },
} as const;

export type InputOptions = Partial<InferredOptionTypes<typeof INPUT_OPTIONS>>;

interface Library extends InputFile {
  /** What scripts `use`. */
  readonly name: string;
  /** The module that an `imported` library is imported from. */
  readonly importName: string;
}

export interface Inputs {
  readonly app?: InputFile;
  /** Where `app` is a recording, any further ones. */
  readonly moreRecordings: readonly InputFile[];
  /** In the order of the command line. */
  readonly scripts: readonly Source[];
  readonly libraries: readonly Library[];
  readonly parameters: Readonly<Record<string, string>>;
  /** Every file that was read. */
  readonly paths: readonly string[];
}

/** By its content where that tells, so that names do not matter; else by its name, so that errors fit. */
function roleOf(file: InputFile): "module" | "script" | undefined {
  const extension = extname(file.path).toLowerCase();
  if (hasWasmMagic(file.bytes) || isRecording(file.bytes)) return "module";
  if ([".wasm", ".wat", ".gz", ".wrec"].includes(extension)) return "module";
  if (extension === ".mm") return "script";
  return looksLikeWat(sourceOf(file).text) ? "module" : undefined;
}

/** One module, or any number of recordings. */
function chooseApps(files: readonly InputFile[], named: string | undefined): InputFile[] {
  const modules = files.filter((file) => roleOf(file) === "module");
  if (named !== undefined) modules.unshift(readInput(named));
  if (modules.length > 1 && !modules.every(({ bytes }) => isRecording(bytes))) {
    throw new UsageError(
      `${modules[0].path} and ${modules[1].path} are both modules`,
      "pass one; a library goes after --user-libs, and an output path after -o",
    );
  }
  return modules.length > 0 ? modules : files.filter((file) => roleOf(file) === undefined).slice(-1);
}

function scriptIn(file: InputFile): Source {
  if (hasWasmMagic(file.bytes))
    fail(`${file.path} is a WebAssembly module, not a script`, "pass it with --app");
  const source = sourceOf(file);
  if (source.text.trim() === "") warn(`the script ${file.path} is empty`);
  if (source.text.includes("\ufffd"))
    warn(`${file.path} holds bytes that are no text, and they are read as \ufffd`, "save it as UTF-8");
  return source;
}

/** A comma parts two libraries only where another `name=` follows, since paths may hold commas too. */
function splitLibraries(list: string): string[] {
  if (statOf(LIBRARY.exec(list)?.[3] ?? "")) return [list];
  return list.split(/,\s*(?=[A-Za-z_]\w*(?:\([^)]*\))?=)/);
}

function readLibraries(lists: readonly string[]): Library[] {
  const libraries: Library[] = [];
  for (const text of lists.flatMap(splitLibraries)) {
    const [, name, importName, path] = LIBRARY.exec(text) ?? [];
    if (!path)
      throw new UsageError(`\`${text}\` is not a library`, "write NAME=PATH or NAME(IMPORT_NAME)=PATH");
    if (libraries.some((each) => each.name === name))
      throw new UsageError(`two libraries are named \`${name}\``);
    if (name === "whamm_core") warn(`${path} is not used: whamm_core is built in`);
    else libraries.push({ ...readInput(path), name, importName: importName || name });
  }
  return libraries;
}

function parseParameter(text: string): [string, string] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new UsageError(`-D ${text} gives no value`, "write -D NAME=VALUE");
  return [name, value];
}

/** With `takesApp` false, as for a monitor, every file is a script unless it is clearly a module. */
export function readInputs(options: InputOptions, words: readonly string[], takesApp = true): Inputs {
  const parameters = Object.fromEntries((options.define ?? []).map(parseParameter));
  const files = (options.files ?? []).map(readInput);
  const apps = chooseApps(takesApp ? files : files.filter((file) => roleOf(file)), options.app);
  const [app, ...moreRecordings] = apps;
  if (options.only && takesApp && app && !holdsComponent(app.bytes))
    throw new UsageError(`--only chooses among the modules of a component, and ${app.path} is none`);
  if (app && extname(app.path) === ".wrec" && !isRecording(app.bytes))
    fail(`${app.path} is not a recording`, "`--record` writes one");
  const { script: named = [], eval: texts = [], probe: probes = [] } = options;
  const positionOf = positionFinder(words);
  const placed: (readonly [number, Source])[] = [
    ...named.map((path) => [positionOf(path, ["-s", "--script"]), scriptIn(readInput(path))] as const),
    ...texts.map((text, index) => {
      const name = texts.length > 1 ? `-e #${index + 1}` : "-e";
      return [positionOf(text, ["-e", "--eval"]), { name, text: normaliseText(text) }] as const;
    }),
    ...probes.map((name) => [positionOf(name, ["-p", "--probe"]), builtInProbe(name)] as const),
    ...files
      .filter((file) => !apps.includes(file))
      .map((file) => [positionOf(file.path, []), scriptIn(file)] as const),
  ];
  const scripts = placed.sort(([left], [right]) => left - right).map(([, source]) => source);
  const libraries = readLibraries(options["user-libs"] ?? []);
  const paths = [...named, ...[...files, ...apps, ...libraries].map(({ path }) => path)];
  paths.push(...[options["debug-file"], options.glue].flatMap((path) => path ?? []));
  return { app, moreRecordings, scripts, libraries, parameters, paths };
}

export function requireApp({ app }: Inputs): InputFile {
  if (!app) throw new UsageError("no module is given", "pass a .wasm or .wat file");
  return app;
}

export const requireApps = (inputs: Inputs): InputFile[] => [requireApp(inputs), ...inputs.moreRecordings];
