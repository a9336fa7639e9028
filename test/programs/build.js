// Compiles programs to WASI commands, for the checks. C and Zig need `ziglang` from PyPI, Go needs `go`, and Rust
// its target wasm32-wasip1.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const CACHE = join(HERE, "../../node_modules/.cache/whamm-programs");
const ZIG = ["python3", "-m", "ziglang"];

const clang = (source, output) => [
  ...ZIG,
  ...["cc", "--target=wasm32-wasi", "-g", "-O0", "-fno-sanitize=undefined", source, "-o", output],
];

const COMPILERS = {
  ".c": clang,
  // As C's driver, which spares building the C++ library.
  ".cpp": (source, output) => [...clang(source, output), "-fno-exceptions", "-fno-rtti"],
  ".rs": (source, output) => ["rustc", "--target=wasm32-wasip1", "-g", "-Awarnings", source, "-o", output],
  ".zig": (source, output) => [
    ...ZIG,
    "build-exe",
    "-target",
    "wasm32-wasi",
    "-lc",
    source,
    `-femit-bin=${output}`,
  ],
  ".go": (source, output) => ["go", "build", "-o", output, source],
};

/**
 * The path of the module built from `source`, a name in this folder or an absolute path. It has debug information,
 * and is unoptimised unless `flags` say otherwise. Builds are kept between runs.
 */
export function buildProgram(source, flags = []) {
  const path = resolve(HERE, source);
  const commandFor = (output) => [...COMPILERS[extname(path)](path, output), ...flags];
  const hash = createHash("sha256")
    .update(readFileSync(path))
    .update(commandFor("").join("\0"))
    .digest("hex");
  const output = join(CACHE, `${basename(path)}-${hash.slice(0, 12)}.wasm`);
  if (existsSync(output)) return output;

  mkdirSync(CACHE, { recursive: true });
  const unfinished = `${output}.${process.pid}.wasm`;
  const [command, ...args] = commandFor(unfinished);
  const env = { ...process.env, GOOS: "wasip1", GOARCH: "wasm" };
  const { error, status, stderr } = spawnSync(command, args, { cwd: dirname(path), env, encoding: "utf8" });
  if (status !== 0) throw new Error(`${source} does not compile: ${error?.message ?? stderr}`);
  renameSync(unfinished, output);
  return output;
}
