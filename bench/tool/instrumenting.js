// What it takes to instrument a real module.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { instrument } from "../../dist/index.js";
import { compare, show } from "../comparison.js";
import { COMMAND } from "../monitors.js";
import { measureProcess } from "../process.js";

export const counterAt = (rule) => `wasm:opcode:${rule} { report var hits: u64; hits++; }`;
export const EVERYWHERE = counterAt("*:before");

export function instrumentFile(file, ...script) {
  const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));
  const args = [COMMAND, "instr", ...script, "--app", file, "-o", join(folder, "out.wasm")];
  return measureProcess(process.execPath, args).finally(() => rmSync(folder, { recursive: true }));
}

/** With the package as it is published. */
async function bareRoundTrip(app) {
  const { default: binaryen } = await import("binaryen");
  const readAndWrite = () => {
    const module = binaryen.readBinary(app, binaryen.Features.All);
    module.emitBinary();
    module.dispose();
  };
  // The first ones wait for Binaryen's optimised code.
  for (let count = 0; count < 3; count++) readAndWrite();
  return { "Binaryen's bare read and write": readAndWrite };
}

export async function counting({ app, rounds }) {
  const actions = {
    ...(await bareRoundTrip(app)),
    "a counter at each call": () => instrument({ app, script: counterAt("call:before") }),
    "a counter at each instruction": () => instrument({ app, script: EVERYWHERE }),
  };
  show("Counting", await compare(rounds, actions));
  const { wasm, siteCount } = await instrument({ app, script: EVERYWHERE });
  console.log(`Size with ${siteCount} counters: ${(wasm.length / app.length).toFixed(2)}x`);
}

export async function builtInProbes({ app, rounds }) {
  const actions = await bareRoundTrip(app);
  for (const file of readdirSync(new URL("../../probes", import.meta.url))) {
    const name = file.replace(/\.mm$/, "");
    // `args` needs DWARF.
    if (name !== "args") actions[name] = () => instrument({ app, probes: [name] });
  }
  show("Built-in probes", await compare(rounds, actions));
}

export async function selecting({ app, rounds }) {
  const probeOf = (_, fid) => `wasm:func:entry / fid == ${fid} / { last = ${fid}; }`;
  const withProbes = (length) => () =>
    instrument({ app, script: `var last: u32; ${Array.from({ length }, probeOf).join("\n")}` });
  const actions = Object.fromEntries([20, 200, 2000].map((count) => [`${count} probes`, withProbes(count)]));
  show("Probes that each select one function", await compare(rounds, actions));
}

export async function asCommand({ path }) {
  const scripts = {
    "a counter at each instruction": ["-e", EVERYWHERE],
    profile: ["-p", "profile"],
    coverage: ["-p", "coverage"],
  };
  console.log("As a command");
  for (const [name, script] of Object.entries(scripts)) {
    const { seconds, megabytes } = await instrumentFile(path, ...script);
    console.log(`  ${name.padEnd(34)}${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`);
  }
}
