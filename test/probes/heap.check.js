// `heap` on compiled programs, beside AddressSanitizer. Needs ziglang from PyPI, Rust, and gcc with its sanitizers.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { readEnding, readReport } from "../../src/host/index.js";
import { instrument } from "../../src/index.js";
import { runWasi } from "../harness.js";
import { buildProgram } from "../programs/build.js";
import { scratchFolder } from "../report/consumers/scratch.js";

const sourceOf = (name) => fileURLToPath(new URL(`heap/${name}`, import.meta.url));

const WASM_OPT = fileURLToPath(new URL("../../node_modules/.bin/wasm-opt", import.meta.url));

/** `optimising` are the options of `wasm-opt`, if that is to run. It drops the names unless they have `-g`. */
function build(name, flags, optimising) {
  const linked = buildProgram(sourceOf(name), flags);
  if (!optimising) return readFileSync(linked);
  const optimised = join(scratchFolder(), "optimised.wasm");
  execFileSync(WASM_OPT, [linked, "--strip-dwarf", ...optimising, "-o", optimised]);
  return readFileSync(optimised);
}

async function totalsOf(app) {
  const { instance } = runWasi((await instrument({ app, probes: ["allocs"], report: false })).wasm, {
    args: ["app"],
  });
  const totals = readReport(instance).filter(({ value }) => typeof value === "bigint");
  return Object.fromEntries(totals.map(({ name, value }) => [name, value]));
}

/** Gives functions that run the program with an argument: as it is, and under the probe. */
async function prepare(name, flags, parameters, optimising) {
  const app = build(name, flags, optimising);
  const { wasm } = await instrument({ app, probes: ["heap"], parameters, report: false });
  const runner = (bytes) => (args) => runWasi(bytes, { args: [name, ...args] });
  const checked = (...args) => {
    const { out, status, instance } = runner(wasm)(args);
    return { out, status, reason: readEnding(instance).trapReason };
  };
  return { plain: (...args) => runner(app)(args), checked };
}

const FAULTS = Object.entries({
  "use after free": [
    ...["read-after-free", "write-after-free", "read-after-reuse", "read-after-realloc"],
    ...["read-large-after-free", "copy-after-free", "host-reads-freed"],
  ],
  "double free": ["double-free", "realloc-after-free"],
  "invalid free": ["free-inside", "free-local"],
  "heap overflow": [
    ...["read-past", "write-past", "write-across", "write-far-past", "write-empty", "calloc-past"],
    ...["aligned-past", "posix-past", "shrunk-past", "fill-past", "copy-past", "strcpy-past", "strlen-past"],
    ...["host-reads-past", "host-writes-past"],
  ],
  "null pointer": ["read-null", "write-null", "fill-null"],
}).flatMap(([kind, faults]) => faults.map((fault) => [fault, kind]));

const LINES = readFileSync(sourceOf("faults.c"), "utf8").split("\n");
const placeOf = (text) => `faults.c:${LINES.findIndex((line) => line.includes(text)) + 1})`;

describe.each(["-O0", "-O2"])("C and C++ at %s", (level) => {
  let faulty;
  beforeAll(async () => (faulty = await prepare("faults.c", [level])));

  test.each(FAULTS)("%s: %s", (fault, kind) => {
    const { reason } = faulty.checked(fault);
    expect(reason).toMatch(new RegExp(`^${kind}`));
    if (level === "-O0") expect(reason).toContain(placeOf(`"${fault}"`));
  });

  test("the report has the stacks of the access, the free and the allocation", () => {
    const [access, freed, allocated] = faulty.checked("read-after-free").reason.split(/\n {2}(?=\w)/);
    expect(access).toContain("read of 4 bytes");
    expect(access).toContain(placeOf('"read-after-free"'));
    expect(freed).toMatch(/^freed\n +at drop .*\n +at main /);
    expect(freed).toContain(placeOf("// freed"));
    expect(allocated).toContain(placeOf("// allocated"));
  });

  test("sound C draws no alarm", async () => {
    const { plain, checked } = await prepare("sound.c", [level]);
    expect(checked()).toEqual({ out: plain().out, status: 0 });
    expect(faulty.checked("none")).toEqual({ out: "no fault\n", status: 0 });
  });
});

describe("without a redzone", () => {
  const withoutRoom = (name) => prepare(name, ["-O2"], { redzone: "0" });

  test("faults are found unless another block has the place", async () => {
    const { checked } = await withoutRoom("faults.c");
    const missed = FAULTS.filter(([fault, kind]) => !checked(fault).reason?.startsWith(kind));
    expect(missed.map(([fault]) => fault)).toEqual(["write-far-past"]);
  });

  test("blocks have their usual addresses, and sound C draws no alarm", async () => {
    const { plain, checked } = await withoutRoom("sound.c");
    expect(checked("20000", "addresses")).toEqual({ out: plain("20000", "addresses").out, status: 0 });
  });
});

test.each([
  ["containers.cpp", ["-O0", "-lc++"]],
  ["containers.cpp", ["-O2", "-lc++"]],
  ["collections.rs", []],
  ["collections.rs", ["-O"]],
])("%s with %j", async (name, flags) => {
  const { plain, checked } = await prepare(name, flags);
  expect(checked()).toEqual({ out: plain().out, status: 0 });
  expect(checked("read-after-growth").reason).toMatch(/^use after free/);
  expect(checked("write-past").reason).toMatch(/^heap overflow/);
  expect(checked("double-free").reason).toMatch(/^double free/);
});

describe.each([[["-O2", "-g"]], [["-O3"]], [["-Oz"]]])("after wasm-opt %j", (optimising) => {
  test.each([
    ["sound.c", ["-O2"]],
    ["containers.cpp", ["-O2", "-lc++"]],
    ["collections.rs", ["-O"]],
  ])("%s draws no alarm", async (name, flags) => {
    const { plain, checked } = await prepare(name, flags, {}, optimising);
    expect(checked()).toEqual({ out: plain().out, status: 0 });
    if (name !== "sound.c") expect(checked("read-after-growth").reason).toMatch(/^use after free/);
  });

  test("`allocs` gives Rust's figures as before, or refuses where Zig's `realloc` is inlined", async () => {
    const before = await totalsOf(build("collections.rs", ["-O"]));
    expect(await totalsOf(build("collections.rs", ["-O"], optimising))).toEqual(before);
    await expect(totalsOf(build("sound.c", ["-O2"], optimising))).rejects.toThrow("cannot be followed");
  });
});

test("Zig's allocator is known by its names", async () => {
  const { wasm } = await instrument({
    app: build("blocks.zig", []),
    probes: ["heap", "allocs"],
    report: false,
  });
  const leaks = readReport(runWasi(wasm, { args: ["app"] }).instance).find(
    ({ name }) => name === "leaked_bytes",
  );
  expect([...leaks.value.values()]).toEqual([777n]);
});

test("AddressSanitizer finds the same faults in a native build", () => {
  const THEIR_NAMES = {
    "use after free": "heap-use-after-free",
    "double free": "attempting double-free",
    "invalid free": "not malloc()-ed",
    "heap overflow": "heap-buffer-overflow",
    "null pointer": "zero page",
  };
  const program = join(scratchFolder(), "faults");
  execFileSync("gcc", ["-fsanitize=address", "-w", sourceOf("faults.c"), "-o", program]);
  const env = { ASAN_OPTIONS: "symbolize=0:detect_leaks=0" };
  const differing = FAULTS.filter(
    ([fault, kind]) =>
      !spawnSync(program, [fault], { env, input: "x".repeat(100), encoding: "utf8" }).stderr.includes(
        THEIR_NAMES[kind],
      ),
  );
  // It gives one byte to a request for none.
  expect(differing).toEqual([["write-empty", "heap overflow"]]);
});
