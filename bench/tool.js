// Measures the tool itself on one module, or beside whamm on several. docs/performance.md explains it.
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { besideRoundTrip, besideWhamm } from "./tool/beside-peers.js";
import { answering, printing, starting } from "./tool/commands.js";
import { asCommand, counting, builtInProbes, selecting } from "./tool/instrumenting.js";
import { refusing, scaling } from "./tool/scaling.js";
import { findingVariables, readingVariables } from "./tool/source.js";

const PARTS = {
  counting,
  builtInProbes,
  selecting,
  asCommand,
  besideWhamm,
  besideRoundTrip,
  scaling,
  refusing,
  starting,
  answering,
  printing,
  readingVariables,
  findingVariables,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    parts: { type: "string", default: Object.keys(PARTS).join() },
    rounds: { type: "string", default: "5" },
    whamm: { type: "string" },
    variable: { type: "string" },
  },
});
const [[path], names] = [positionals, values.parts.split(",")];
if (!path || !names.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(
    `usage: npm run bench:tool -- PROGRAM.wasm... [--rounds N] [--whamm CHECKOUT] [--variable FUNCTION:PARAMETER] [--parts ${Object.keys(PARTS)}]`,
  );
  process.exit(2);
}
// Node 20 reads these at every start, which would triple the bare time and flatter the ratios.
delete process.env.NODE_EXTRA_CA_CERTS;
const input = {
  path,
  paths: positionals,
  app: readFileSync(path),
  rounds: Number(values.rounds),
  whamm: values.whamm,
  variable: values.variable,
};
for (const name of names) await PARTS[name](input);
