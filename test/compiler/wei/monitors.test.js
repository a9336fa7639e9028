import { describe, expect, test } from "vitest";
import { load } from "../../harness.js";
import { APP, COUNTER, ENGINES, monitor, rowsIn, runOnWizard, WIZENG } from "./engines.js";

const libs = { counter: COUNTER };

/** A name, a script, and the rows of its report. */
const REPORTS = [
  [
    "script-level variables",
    `report var calls: u64; report var by_callee: map<u32, u32>; report var text: str = "é";
     wasm:opcode:call:before { calls++; by_callee[imm0]++; }`,
    ["calls 8", "text é", "by_callee 0->1;1->3;2->1;3->3"],
  ],
  [
    "variables of every kind at each site",
    `wasm:opcode:call:before / imm0 == 1 || imm0 == 2 / {
       unshared var hidden: u8 = 254;
       report var wrapped: u8; report var pair: (i64, f32) = (-1, 0.5); report var seen: map<str, u32>;
       hidden++; wrapped = hidden; seen[fname]++;
     }`,
    [
      ...["wrapped main+7 1", "pair main+7 (-1; +5e-1)", "seen main+7 main->3"],
      ...["wrapped main+27 255", "pair main+27 (-1; +5e-1)", "seen main+27 main->1"],
    ],
  ],
  [
    "a memory access",
    `wasm:opcode:*store*:before / opname == "i64.store" / {
       report var all: (u32, u64, u32, u32, u32, bool);
       all = (effective_addr, offset, align, memory, data_size, is_write);
     }`,
    ["all keep+5 (24; 16; 2; 0; 8; true)"],
  ],
  [
    "the labels of a br_table",
    `wasm:opcode:br_table:before {
       report var labels = (imm0, imm1, imm2, num_targets); report var taken: map<u32, u32>; taken[target]++;
     }
     wasm:opcode:br_table:before { report var missing = imm3; }`,
    ["labels pick+7 (0; 1; 1; 2)", "taken pick+7 0->1;2->2"],
  ],
  [
    "operands that a bound selects",
    "wasm:opcode:call(arg0: i64):before { report var value: i64; value = arg0; }",
    ["value main+27 -5"],
  ],
  [
    "operands of a generic type",
    "wasm:opcode:call<T: int>(arg0: T):before { report var sum: T; sum = sum + arg0; }",
    ["sum main+7 3", "sum main+9 6", "sum main+27 -5"],
  ],
  [
    "a local without a bound",
    "wasm:func:entry / !exported / { report var last: f64; last = local0 as f64; }",
    ["last twice+0 +2e0", "last keep+0 -5e0", "last pick+0 +4e0"],
  ],
  [
    "each exit of a function",
    `wasm:func:exit / fname == "pick" / { report var exits: u32; exits++; }`,
    ["exits pick+15 1", "exits pick+19 2"],
  ],
  [
    "both kinds of select, apart",
    `wasm:opcode:select:before { report var plain: i32 = -1; plain = arg0; }
     wasm:opcode:typed_select:before { report var typed: i32; typed = arg0; }`,
    ["plain main+38 0", "typed main+46 7"],
  ],
  [
    "only the sites that the static part of a predicate allows",
    `wasm:opcode:call(arg0: i32):before / (imm0 == 1 && arg0 > 0) || (imm0 == 99 && arg0 == 0) / {
       report var hits: u32; hits++;
     }
     wasm:opcode:call(arg0: i32):before / !(imm0 == 1 || arg0 == 2) / { report var others: u32; others++; }`,
    ["hits main+7 2", "others main+9 2"],
  ],
  [
    "every site where the predicate has an effect",
    `report var asked: u32;
     fn ask() -> bool { asked++; return true; }
     wasm:opcode:call:before / imm0 != 0 && ask() && imm0 == 2 / { report var hits: u32; hits++; }`,
    ["hits main+7 0", "hits main+9 0", "hits main+27 1", "asked 7"],
  ],
  [
    "a probe that removes itself",
    `use dyninstr;
     wasm:opcode:br_if|i32.mul:before { report var hits: u32; hits++; dyninstr.remove_probe(probe_id); }`,
    ["hits twice+5 1", "hits main+22 1"],
  ],
];

/** The same, with a library. Its calls are counted, so the rows show their number and order. */
const LIBRARY_REPORTS = [
  [
    "`@static` calls, once for each site",
    `wasm:opcode:call:before / @static counter.next() != 3 / {
       var own: i32 = pc as i32;
       report var sum: i32; sum = sum + @static counter.double(own) + @static counter.next();
     }`,
    ["sum main+7 48", "sum main+27 59", "sum main+29 65"],
  ],
  [
    "no `@static` call in an arm that the site rules out",
    `wasm:opcode:call:before {
       report var got: i32;
       if (imm0 % 2 == 0) { got = @static counter.next(); }
     }`,
    ["got main+7 0", "got main+9 0", "got main+27 1", "got main+29 2"],
  ],
  [
    "`@static` calls outside probes, once",
    `report var sum: i32 = @static counter.next();
     fn add() { sum = sum + @static counter.next(); }
     wasm:opcode:br_if:before { add(); }`,
    ["sum 7"],
  ],
  [
    "initialisers and `@init`, once for each site",
    `wasm:opcode:call:before / imm0 % 2 == 1 / { @init counter.next(); report var id: i32 = counter.next(); }`,
    ["id main+7 2", "id main+9 4"],
  ],
  [
    "a library's memory",
    `report var text: str; wasm:opcode:i64.store:before { text = read_str(memid(counter), 4, 4); }`,
    ["text text"],
  ],
];

/** Scripts whose rows must equal those of rewriting. */
const LIKE_REWRITING = [
  `wasm:opcode:*:before / opname != "end" && opname != "loop" / {
     report var count: u32; count++;
     report var index = opidx; report var name = opname; report var category = category_id;
   }`,
  "wasm:opcode:end:after / !at_func_end / { report var count: u32; count++; }",
  "wasm:opcode:loop|block:entry { report var count: u32; count++; }",
  `wasm:opcode:call:before {
     report var kind = target_fn_type; report var callee = target_fn_name; report var from = target_imp_module;
     report var shown = func_name(imm0); report var beyond = func_name(imm0 + 100);
   }`,
  "wasm:opcode:i32.const|i64.const:before { report var value = imm0; }",
];

describe.each(ENGINES)("on %s, a monitor", (_, engine) => {
  test.each(REPORTS)("reports %s", async (_, script, rows) => {
    expect(rowsIn(await monitor(engine, script, APP))).toEqual(rows);
  });

  describe.each(["merged", "imported"])("with a library that is %s", (linkStrategy) => {
    test.each(LIBRARY_REPORTS)("reports %s", async (_, script, rows) => {
      const out = await monitor(engine, `use counter; ${script}`, APP, { libs, linkStrategy });
      expect(rowsIn(out)).toEqual(rows);
    });
  });

  test.each(LIKE_REWRITING)("agrees with rewriting on %s", async (script) => {
    const imports = { wasi_snapshot_preview1: { sched_yield: () => 0 } };
    const rewritten = await load(script, APP, { imports, report: false });
    rewritten.exports.main();
    const rows = rewritten.rows().map(({ name, fname, pc, value }) => `${name} ${fname}+${pc} ${value}`);
    expect(rows.length).toBeGreaterThan(2);
    expect(rowsIn(await monitor(engine, script, APP))).toEqual(rows);
  });

  test("names functions that have no name", async () => {
    const app = `(module ${"(func)".repeat(11)} (func (export "main") (export "again") call 10))`;
    const script = 'wasm:func:entry { printf("%s ", func_name(fid)); }';
    expect(await monitor(engine, script, app)).toBe("main #10 ");
  });

  test("prints whamm's report, with no mode in a probe's name", async () => {
    expect(await monitor(engine, "wasm:opcode:br_if:before { report var n: u32; n++; }", APP)).toBe(`
================================= REPORT CSV FLUSH ====================================
id, id_type, name, whamm_type, wasm_type, script_id, fname, fid, pc, probe_id, value(s)
0, memaddr, n, u32, i32, script0, main, 4, 22, 0_wasm:opcode:br_if, 3
`);
  });

  test("runs its parts in order, also probes that are alike", async () => {
    const script = `
      param word: str = "";
      report var unseen: u32;
      printf("%s ", word);
      wasm:report { printf("report"); }
      wasm:end { printf("end "); }
      wasm:opcode:i64.store:before { printf("first "); }
      wasm:opcode:i64.store:before { printf("second "); }
      wasm:opcode:i64.store:before { printf("third "); }
      wasm:begin { printf("begin "); }`;
    const out = await monitor(engine, script, APP, { parameters: { word: "start" } });
    expect(out).toBe("start begin first second third end report");
  });

  test("leaves out the report, bodies or predicates when asked", async () => {
    const script = "report var n: u32; wasm:opcode:br_if:before / arg0 == 0 / { n++; }";
    expect(await monitor(engine, script, APP, { report: false })).toBe("");
    expect(rowsIn(await monitor(engine, script, APP, { bodies: false }))).toEqual(["n 0"]);
    expect(rowsIn(await monitor(engine, script, APP, { predicates: false }))).toEqual(["n 3"]);
  });

  test("takes a predicate of 10,000 terms", async () => {
    const terms = Array.from({ length: 10_000 }, (_, at) => `(pc == ${22 + at} && arg0 == 1)`);
    const script = `wasm:opcode:br_if:before / ${terms.join(" || ")} / { report var n: u32; n++; }`;
    expect(rowsIn(await monitor(engine, script, APP))).toEqual(["n main+22 2"]);
  });
});

describe.runIf(WIZENG)("on Wizard alone, a monitor", () => {
  const rows = async (script, app) => rowsIn(await monitor(runOnWizard, script, app));

  test("sees basic blocks", async () => {
    const script = `wasm:block:end / fname == "main" && pc == 22 / { report var total: u32; total = total + instr_count; }`;
    expect(await rows(script, APP)).toEqual(["total main+22 36"]);
  });

  test("reports after a trap", async () => {
    const app = '(module (func (export "main") nop unreachable))';
    expect(await rows("report var n: u32; wasm:opcode:*:before { n++; }", app)).toEqual(["n 2"]);
  });

  test("reads vectors, references, lanes and 64-bit addresses", async () => {
    const app = `(module (memory i64 1) (func $main (export "main") (local funcref)
      i64.const 8 v128.const i64x2 3 4 v128.load8_lane offset=2 5 v128.any_true drop))`;
    const script = `
      wasm(local0: funcref):func:entry { report var empty: bool; empty = is_null(local0); }
      wasm:opcode:v128.load8_lane(addr: u64):before { report var lane = imm0; report var at: u64; at = addr + offset; }
      wasm:opcode:v128.any_true:before { report var high: u64; high = arg0.1; }`;
    expect(await rows(script, app)).toEqual([
      "empty main+0 true",
      "lane main+23 5",
      "at main+23 10",
      "high main+28 4",
    ]);
  });
});
