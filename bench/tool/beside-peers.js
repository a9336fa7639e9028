// The whole command, from its start to its end, beside whamm and beside Binaryen's bare round trip.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { readModule } from "../../dist/wasm/module.js";
import { MONITORS } from "../monitors.js";
import { measureProcess } from "../process.js";
import { median, timesInTurn } from "../rounds.js";
import { instrumentFile } from "./instrumenting.js";

/** At the entry of the function in the middle. */
function oneSite(path) {
  const { functions, bodies } = readModule(readFileSync(path));
  return `wasm:func:entry / fid == ${functions.length - 1 - (bodies.length >> 1)} / { report var n: u64; n++; }`;
}

/** The medians of our figures, and of their ratios to the peer's in the same round. */
async function measure(count, peer, own) {
  const rounds = await timesInTurn(count, { peer, own });
  const ratio = (figure) => median(rounds.map((round) => round.own[figure] / round.peer[figure]));
  const ours = (figure) => median(rounds.map((round) => round.own[figure]));
  return {
    processor: ratio("processorSeconds"),
    clock: ratio("seconds"),
    text: `${ours("processorSeconds").toFixed(2)} s, ${ours("megabytes").toFixed(0)} MB`,
  };
}

const showRatios = (name, { processor, clock, text = "" }) =>
  console.log(`  ${name.padEnd(34)}processor ${processor.toFixed(2)}x, clock ${clock.toFixed(2)}x  ${text}`);

const geometricMean = (numbers) => numbers.reduce((all, each) => all * each ** (1 / numbers.length), 1);

export async function besideWhamm({ paths, rounds, whamm }) {
  if (!whamm) return console.log("Beside whamm: pass --whamm CHECKOUT, with a release build of v1.0.0");
  const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));
  const [script, output] = ["script.mm", "out.wasm"].map((name) => join(folder, name));
  const monitor = (name) => [name, () => readFileSync(MONITORS.get(name).script, "utf8")];
  const groups = {
    "One site": [["one site", oneSite]],
    "Many sites": ["loops", "calls", "branches", "blocks"].map(monitor),
  };
  for (const [title, scripts] of Object.entries(groups)) {
    console.log(`${title}, over whamm`);
    const results = [];
    for (const path of paths) {
      for (const [name, textFor] of scripts) {
        writeFileSync(script, textFor(path));
        const args = ["instr", "--script", script, "--app", path, "-o", output];
        const peer = () => measureProcess(join(whamm, "target/release/whamm"), args);
        results.push(await measure(rounds, peer, () => instrumentFile(path, "--script", script)));
        showRatios(`${basename(path)}, ${name}`, results.at(-1));
      }
    }
    const [processor, clock] = ["processor", "clock"].map((kind) =>
      geometricMean(results.map((each) => each[kind])),
    );
    showRatios("geometric mean", { processor, clock });
  }
  rmSync(folder, { recursive: true });
}

/** For a large module. Binaryen is the published package, with the stack that a deep module needs. */
export async function besideRoundTrip({ path, rounds }) {
  const roundTrip = `const { default: binaryen } = await import(${JSON.stringify(import.meta.resolve("binaryen"))});
    binaryen.readBinary((await import("node:fs")).readFileSync(process.argv[1]), binaryen.Features.All).emitBinary();`;
  const peer = () =>
    measureProcess(process.execPath, ["--stack-size=7000", "--input-type=module", "-e", roundTrip, path]);
  const scripts = { "one site": ["-e", oneSite(path)], profile: ["-p", "profile"] };
  console.log("As a command, over Binaryen's bare read and write");
  for (const [name, script] of Object.entries(scripts))
    showRatios(name, await measure(rounds, peer, () => instrumentFile(path, ...script)));
}
