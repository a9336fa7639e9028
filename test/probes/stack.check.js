// `stack` on compiled programs, beside AddressSanitizer. Needs ziglang from PyPI, Rust, and gcc with its sanitizers.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { readEnding, readReport } from "../../src/host/index.js";
import { instrument } from "../../src/index.js";
import { runWasi } from "../harness.js";
import { buildProgram } from "../programs/build.js";
import { scratchFolder } from "../report/consumers/scratch.js";

const sourceOf = (name) => fileURLToPath(new URL(`stack/${name}`, import.meta.url));

async function prepare(name, flags) {
  const app = readFileSync(buildProgram(sourceOf(name), flags));
  const { wasm } = await instrument({ app, probes: ["stack"], report: false });
  return (...args) => {
    const { status, instance } = runWasi(wasm, { args: [name, ...args.map(String)] });
    const valueOf = (wanted) => Number(readReport(instance).find((row) => row.name === wanted).value);
    const reason = readEnding(instance).trapReason;
    return { status, reason, peak: valueOf("peak_bytes"), available: valueOf("available_bytes") };
  };
}

const WAYS = ["recurse", "dynamic", "dynamic_leaf", "looping"];
const [STACK, FITS, TOO_MUCH] = [2 ** 20, 500_000, 2_000_000];

test.each([[["-O0"]], [["-O2", "-s"]]])("C with %j", async (flags) => {
  const run = await prepare("deep.c", [...flags, `-Wl,-z,stack-size=${STACK}`]);
  for (const way of WAYS) {
    const { status, peak, available } = run(way, FITS);
    expect([way, status, available]).toEqual([way, 0, STACK]);
    expect(peak / FITS).toBeCloseTo(1, 1);
  }
  for (const way of [...WAYS, "jump"]) expect(run(way, TOO_MUCH).reason).toMatch(/^stack overflow/);
});

describe.each([STACK, 100_000])("stripped Rust with a stack of %i", (size) => {
  test.each(["--stack-first", "--no-stack-first"])("%s", async (layout) => {
    const linking = [layout, `-zstack-size=${size}`].map((flag) => `-Clink-arg=${flag}`);
    const run = await prepare("deep.rs", ["-O", "-Cstrip=symbols", ...linking]);
    expect(run(40_000)).toMatchObject({ status: 0, available: size });
    expect(run(TOO_MUCH).reason).toMatch(/^stack overflow/);
  });
});

test("AddressSanitizer stops the same runs", () => {
  const program = join(scratchFolder(), "deep");
  execFileSync("gcc", ["-fsanitize=address", "-w", sourceOf("deep.c"), "-o", program]);
  const overflows = (bytes) => (way) =>
    spawnSync("sh", ["-c", `ulimit -s ${STACK / 1024}; exec "$0" ${way} ${bytes}`, program], {
      env: { ASAN_OPTIONS: "symbolize=0:detect_stack_use_after_return=0" },
      encoding: "utf8",
    }).stderr.includes("stack-overflow");
  expect(WAYS.filter(overflows(FITS))).toEqual([]);
  expect([...WAYS, "jump"].filter(overflows(TOO_MUCH))).toEqual([...WAYS, "jump"]);
});
