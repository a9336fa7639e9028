// How soon a command answers, and how fast it prints.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatReport } from "../../dist/report/formats.js";
import { compare, show } from "../comparison.js";
import { COMMAND } from "../monitors.js";
import { measureProcess } from "../process.js";

const command = (args, status) => () => measureProcess(process.execPath, args, { status });

export async function starting({ path, rounds }) {
  const actions = {
    "node -e 0": command(["-e", "0"]),
    "whamm --help": command([COMMAND, "--help"]),
    "whamm info": command([COMMAND, "info", "--rule", "wasm:opcode:call:before"]),
    "a script error": command([COMMAND, "instr", "-e", "wasm:opcode:call:before { x++; }", "--app", path], 1),
  };
  show("Starting", await compare(3 * rounds, actions));
}

/** For a small program. */
export async function answering({ path, rounds }) {
  const script = "report var calls: map<str, u64>; wasm:func:entry { calls[fname]++; }";
  const cache = (process.env.WHAMM_CACHE_DIR = mkdtempSync(join(tmpdir(), "whamm-bench-")));
  let count = 0;
  const actions = {
    "importing Binaryen": command(["-e", `import(${JSON.stringify(import.meta.resolve("binaryen"))})`]),
    "a new one-liner": () => command([COMMAND, "run", "-e", `${script} // ${count++}`, path])(),
  };
  show("The first answer", await compare(5 * rounds, actions));
  rmSync(cache, { recursive: true });
}

const rowsOf = (length) =>
  Array.from({ length }, (_, at) => ({
    name: "hits",
    type: "u64",
    fid: at >> 8,
    pc: at & 255,
    fname: `f${at >> 8}`,
    probe: "0_wasm:opcode:nop:before",
    value: BigInt((at * 7919) % 1000),
  }));

export async function printing() {
  const [few, many] = [rowsOf(100_000), rowsOf(1_000_000)];
  for (const format of ["table", "whamm", "json"]) {
    const print = (rows) => () => {
      for (const chunk of formatReport(rows, format, { limit: 0 })) Buffer.from(chunk);
    };
    show(
      `Printing as ${format}`,
      await compare(2, { "100,000 rows": print(few), "1,000,000 rows": print(many) }),
    );
  }
}
