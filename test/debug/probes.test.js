// With probes, the debugger must show the original module, and take the probes' state back with the program's.
import { describe, expect, it } from "vitest";
import { NODES, workspace } from "../cli/whamm.js";
import { seedsOf } from "../compiler/fuzz/seeds.js";
import { debug, SHARES, withProbes } from "./debugging.js";
import { randomProgram } from "./random-programs.js";
import { expectWayBack } from "./trails.js";

const MONITORS = {
  "probes everywhere": `report var seen: map<u32, u64>; var sum: i64;
    fn churn(n: u32) { var i: u32 = 0; while (i < n % 3) { seen[i]++; i++; } }
    wasm:opcode:*:before { churn(pc); }
    wasm:opcode:i32.*:after { sum++; }
    wasm:opcode:i32.add|i32.store:before { sum += arg0 as i64; }
    wasm:func:entry { seen[depth]++; }
    wasm:func:exit { sum++; }`,
  "probes in one function": `report var calls: u64; wasm:func:entry / fname == "f2" / { calls++; }`,
};

/** What each stop prints, and the frames there. An operand may be unknown with probes, but never another. */
function expectSameStops(plain, probed, command, most) {
  for (let count = 0; count < most && !plain.session.machine.hasEnded; count++) {
    const [wanted, printed] = [plain(command), probed(command)];
    if (plain.session.machine.hasEnded) return expect(printed).toContain(wanted);
    expect(printed).toBe(wanted);
    const [ours, theirs] = [probed, plain].map(({ session }) => session.machine.frames);
    expect(ours.map(({ index }) => index)).toEqual(theirs.map(({ index }) => index));
    const text = (raw) => (typeof raw === "function" ? "function" : String(raw));
    ours.forEach(({ locals, operands }, depth) => {
      expect(locals.map(text)).toEqual(theirs[depth].locals.map(text));
      expect(operands).toHaveLength(theirs[depth].operands.length);
      operands.forEach((raw, at) => expect(text(raw)).toBe(text(theirs[depth].operands[at])));
    });
  }
}

describe.each(seedsOf(2))("random program %i", (seed) => {
  it.each(Object.keys(MONITORS))("with %s stops where it does without them", async (name) => {
    // Two runs must get the same from WASI.
    const app = randomProgram(seed).replace('"random_get"', '"environ_sizes_get"');
    const history = { milliseconds: seed % 2 ? 0 : 200 };
    const [plain, probed] = [
      debug(app),
      debug(app, undefined, { history, ...(await withProbes(app, MONITORS[name])) }),
    ];
    const both = (...commands) => commands.forEach((command) => expect(probed(command)).toBe(plain(command)));
    both("start");
    expectSameStops(plain, probed, "stepi", 150);
    both("start", "break f3", "watch 4, 6", "catch throw");
    expectSameStops(plain, probed, "continue", 8);
    expectSameStops(plain, probed, "reverse-continue", 3);
    both("delete", "start", "stepi 30");
    for (const command of ["reverse-nexti", "nexti", "finish"]) expectSameStops(plain, probed, command, 3);
    expectWayBack(probed, 40);
  });
});

describe("a script", () => {
  const sharesWith = async (script, settings) =>
    debug(SHARES, "total 3", { ...settings, ...(await withProbes(SHARES, script)) });

  it("stops the program ahead of the instruction at which it traps, which can be repaired", async () => {
    const send = await sharesWith(`wasm:opcode:i32.div_s:before / arg0 == 1 / { trap("too few"); }`);
    expect(send("run")).toMatch(
      /^Trap: the script stopped the program: too few\nshare\+12 \(whole=100, parts=1\)\n.*i32.div_s\nOperands: arg1 = 100, arg0 = 1\n/,
    );
    expect(send("bt")).toMatch(/^#0 +share\+12 .*\n#1 +total\+\d+ \(n=1\)$/);
    expect(send("set arg0 = 10", "continue")).toMatch(/^Trap: divide by zero\nshare\+12/);
    expect(send("skip 7", "continue")).toBe("total returned 100.");
    expect(send("break share", "reverse-continue", "return 1", "continue")).toBe("total returned 94.");
  });

  it("stops the program in the function that it leaves", async () => {
    const send = await sharesWith(`wasm:func:exit / fname == "share" && result0 == 50 / { trap("half"); }`);
    expect(send("run")).toMatch(/^Trap: .*half\nshare\+13 \(whole=100, parts=2\)/);
  });

  it("has the state of the moment, and prints only once", async () => {
    let printed = "";
    const send = await sharesWith(
      `report var calls: u64;
       wasm:func:entry / fname == "share" / { calls++; printf("call %d\\n", calls); }
       wasm:end { printf("end\\n"); }`,
      { output: (_, bytes) => (printed += Buffer.from(bytes)) },
    );
    expect(send("run", "info report")).toMatch(/calls\D+4/);
    expect(send("watch 16, 4", "reverse-continue", "reverse-continue", "info report")).toMatch(/calls\D+2/);
    expect(send("delete", "continue", "skip", "continue")).toMatch(/^total returned 183\.\n.*calls\D+4/s);
    expect(printed).toBe("call 1\ncall 2\ncall 3\ncall 4\nend\n");
  });

  it("can change the program, and end it", async () => {
    const send = await sharesWith(`wasm:opcode:i32.div_s:alt { return 1; }`);
    expect(send("run")).toBe("total returned 4.");
    const ending = await sharesWith(`wasm:opcode:i32.store:before { exit(3); }`);
    expect(ending("run")).toBe("The program exited with status 3.");
    expect(ending("reverse-stepi")).toContain("i32.store");
  });
});

it.each(NODES)("takes scripts and parameters on the command line of Node %i", (_, node) => {
  const script = `param most: u32 = 0; report var seen: map<i32, u32>;
    wasm:func:entry / fname == "share" / { seen[param1]++; if (seen.len() > most) { trap("many"); } }`;
  const { shell } = workspace(
    { "app.wat": SHARES, "limit.mm": script, commands: "run\nbreak share\nrc\ninfo report\n" },
    node,
  );
  const { stdout, stderr } = shell("whamm debug limit.mm -D most=2 app.wat --invoke total 9 < commands");
  expect(stderr).toBe("");
  expect(stdout).toMatch(/Trap: .*many\nshare\+1 \(whole=100, parts=7\).*parts=8.*info report\n.*\b9\b/s);
  expect(stdout.split("info report")[1]).not.toMatch(/\b8\b/);
});
