// One small program of several files in each language, compiled for the checks. Builds are kept between runs.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const CACHE = join(HERE, "../../../node_modules/.cache/whamm-programs");
const ASC = createRequire(import.meta.url).resolve("assemblyscript/bin/asc.js");

// Zig's own checks would be branches that the source does not have.
const clang = (driver, ...rest) => [
  ...["python3", "-m", "ziglang", driver, "--target=wasm32-wasi", "-g", "-O0"],
  ...["-fno-sanitize=undefined", "-fno-stack-protector", ...rest],
];

const COMMANDS = {
  c: clang("cc", "main.c", "stock.c"),
  cpp: clang("c++", "-fno-exceptions", "main.cpp", "basket.cpp"),
  rust: ["rustc", "--target=wasm32-wasip1", "-g", "main.rs"],
  go: ["go", "build", "-buildvcs=false"],
  ts: [process.execPath, ASC, "main.ts", "--debug", "--sourceMap"],
};

export const folderOf = (language) => join(HERE, language);

/** The module's path. It is unoptimised, unless it is Go's or `flags` say otherwise. */
export function buildShop(language, ...flags) {
  const cwd = folderOf(language);
  const [command, ...args] = [...COMMANDS[language], ...flags];
  const hash = createHash("sha256").update([cwd, ...args].join("\0"));
  for (const name of readdirSync(cwd, { recursive: true }).sort())
    if (statSync(join(cwd, name)).isFile()) hash.update(readFileSync(join(cwd, name)));
  const folder = join(CACHE, `shop-${language}-${hash.digest("hex").slice(0, 12)}`);
  const [output, mark] = [join(folder, "shop.wasm"), join(folder, "complete")];
  if (existsSync(mark)) return output;

  mkdirSync(folder, { recursive: true });
  const env = { ...process.env, GOOS: "wasip1", GOARCH: "wasm" };
  execFileSync(command, [...args, "-o", output], { cwd, env, stdio: "pipe", maxBuffer: Infinity });
  writeFileSync(mark, "");
  return output;
}
