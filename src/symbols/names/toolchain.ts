// How to build a module again so that it keeps its functions' names.
import type { WasmModule } from "../../wasm/module.js";
import { isMinified } from "./found-names.js";
import { isRust } from "./source-marks.js";
import { StaticData } from "./static-data.js";

interface Toolchain {
  /** Matches the module's imports as `module.name`, its exports, or the text of its `producers` section. */
  readonly sign: RegExp;
  readonly made?: (module: WasmModule) => boolean;
  readonly advice: string;
}

const CARGO = "`strip = false` in Cargo.toml's profile";

/** The first that fits counts. */
const TOOLCHAINS: readonly Toolchain[] = [
  {
    sign: /wbindgen|__wbg_|wasm-bindgen/,
    advice: `wasm-pack keeps them with \`--profiling\`, \`wasm-opt = ["-O", "-g"]\` and ${CARGO}`,
  },
  {
    sign: /emscripten|^_?stackSave$/,
    made: isMinified,
    advice:
      "Emscripten keeps them with `--profiling-funcs`, or writes them beside it with `--emit-symbol-map`",
  },
  { sign: /^dart2wasm\./, advice: "`dart compile wasm` keeps them with `--no-strip-wasm`" },
  { sign: /TinyGo|\.sleepTicks$|^go_scheduler$/, advice: "TinyGo keeps them without `-no-debug`" },
  { sign: /^go(js)?\.runtime\.|Go cmd\/compile/, advice: "Go keeps them without `-ldflags=-s`" },
  { sign: /^__rtti_base$|^env\.abort$/, advice: "AssemblyScript keeps them with `--debug`" },
  {
    sign: /rustc/,
    made: (module) => isRust(new StaticData(module)),
    advice: `Cargo keeps them with ${CARGO}, and wasm-opt with \`-g\``,
  },
  { sign: /\bzig\b/i, advice: "Zig keeps them with `-fno-strip`" },
];

const OTHERWISE = "a linker keeps them without `-s` or `--strip-all`, and wasm-opt with `-g`";

/** As a clause that says what keeps "them". */
export function adviceOn(module: WasmModule): string {
  const signs = [
    ...module.imports.map((each) => `${each.module}.${each.name}`),
    ...module.exports.map(({ name }) => name),
    ...module.custom.flatMap(({ name, payload }) => (name === "producers" ? `${Buffer.from(payload)}` : [])),
  ];
  const fits = ({ sign, made }: Toolchain): boolean =>
    signs.some((each) => sign.test(each)) || !!made?.(module);
  return TOOLCHAINS.find(fits)?.advice ?? OTHERWISE;
}
