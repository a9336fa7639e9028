import { describe, expect, test } from "vitest";
import { formatReport } from "../../src/report/formats.js";
import { hotness, map, PROFILE, render, site, SIZES, variable, ON_BLOCK } from "./samples.js";

const lines = (rows, format, context) => render(rows, format, context).trimEnd().split(/\r?\n/);

describe("csv", () => {
  test("has a line for each map entry, and quotes", () => {
    const rows = [hotness()[3], variable("m", "map<(u8,str),i32>", map([1, 'a"b'], -1, [2, "c\nd"], 2))];
    expect(render(rows, "csv").split("\r\n")).toEqual([
      "name,type,fid,pc,fname,probe,file,line,key,value",
      "count,u64,1,5,fib,0_wasm:opcode:if:before,fib.c,2,,177",
      'm,"map<(u8,str),i32>",,,,,,,"(1, a""b)",-1',
      'm,"map<(u8,str),i32>",,,,,,,"(2, c\nd)",2',
      "",
    ]);
  });

  test.each([
    ["=A1", "'=A1"],
    ["+A1", "'+A1"],
    ["-1+A1", "'-1+A1"],
    [" @A1", "' @A1"],
    ["\t=A1", "\\u{9}=A1"],
    ["a;=A1", "a;'=A1"],
  ])("makes no formula of %j", (text, field) => {
    expect(lines([site("s", "str", text, 0, 1, { fname: text, probe: "p" })], "csv")[1]).toBe(
      `s,str,0,1,${field},p,,,,${field}`,
    );
  });
});

describe("prometheus", () => {
  const samples = (rows) => lines(rows, "prometheus").filter((line) => !line.startsWith("#"));

  test("writes a hist as cumulative buckets", () => {
    expect(lines([SIZES], "prometheus").slice(1)).toEqual([
      "# TYPE whamm_sizes histogram",
      'whamm_sizes_bucket{le="-1"} 1',
      'whamm_sizes_bucket{le="0"} 1',
      'whamm_sizes_bucket{le="1"} 3',
      'whamm_sizes_bucket{le="3"} 3',
      'whamm_sizes_bucket{le="7"} 11',
      'whamm_sizes_bucket{le="+Inf"} 11',
      "whamm_sizes_count 11",
    ]);
  });

  test("turns places, keys, tuple items and strings into labels", () => {
    const rows = [
      hotness()[3],
      variable("callEdges", "map<(u32,str),bool>", map([1, 'a"\\\n'], true)),
      variable("pair", "(f64,str)", [-Infinity, "x"]),
      variable("least", "min<u8>", 255),
    ];
    expect(samples(rows)).toEqual([
      'whamm_count{fid="1",pc="5",fname="fib",probe="0_wasm:opcode:if:before",file="fib.c",line="2"} 177',
      String.raw`whamm_call_edges{key_0="1",key_1="a\"\\\n"} 1`,
      'whamm_pair{item="0"} -Inf',
      'whamm_pair{item="1",value="x"} 1',
    ]);
  });

  test("never repeats a series", () => {
    const rows = [variable("n_count", "u8", 1), variable("n_count", "u8", 2), variable("n", "hist", map())];
    expect(samples(rows)).toEqual([
      "whamm_n_count 1",
      'whamm_n_count{occurrence="2"} 2',
      'whamm_n_2_bucket{le="+Inf"} 0',
      "whamm_n_2_count 0",
    ]);
  });
});

describe("lcov", () => {
  test("gives a line the count of its busiest site", () => {
    expect(lines(hotness(), "lcov").join(" ")).toBe(
      "TN: SF:fib.c FN:1,fib FN:5,unused FN:8,main FNDA:177,fib FNDA:0,unused FNDA:1,main FNF:3 FNH:2 " +
        "DA:1,177 DA:2,177 DA:3,88 DA:5,0 DA:6,0 DA:8,1 DA:9,1 LF:7 LH:5 end_of_record",
    );
  });

  test("counts bools, and keeps functions of one name apart", () => {
    const rows = [true, false].map((value, fid) =>
      site("hit", "bool", value, fid, 1, { ...ON_BLOCK, file: "a.rs", line: fid + 1 }),
    );
    expect(lines(rows, "lcov", { demangle: () => "f(a, b)" })).toEqual(
      expect.arrayContaining(["FNDA:1,f(a; b)", "FNDA:0,f(a; b) #1", "DA:1,1", "DA:2,0"]),
    );
  });

  test("says what is missing before any output", () => {
    expect(() => formatReport([site("n", "u32", 1, 0, 1, ON_BLOCK)], "lcov")).toThrow("needs source lines");
    expect(() => formatReport([SIZES], "lcov")).toThrow("needs a number or bool for each site");
  });
});

describe("folded", () => {
  test("prefers stacks", () => {
    expect(lines([...hotness(), PROFILE], "folded")).toEqual([
      "main 100",
      "main;fib 300",
      "main;fib;fib;fib 500",
      "main;puts 100",
    ]);
  });

  test("sums the sites of each function otherwise", () => {
    expect(lines(hotness(), "folded", { demangle: (name) => `[${name}; 2]` })).toEqual([
      "[main, 2] 2",
      "[fib, 2] 619",
    ]);
  });

  test("gives each variable its own root, and a key's other parts a frame", () => {
    const rows = [
      variable("a", "map<(u8,stack),f64>", map([7, ["f"]], 1e-7)),
      variable("b", "map<stack,u8>", map([], 2)),
    ];
    expect(lines(rows, "folded")).toEqual(["a;f;7 0.0000001", "b;(no stack) 2"]);
  });

  test("says what is missing before any output", () => {
    expect(() => formatReport([SIZES], "folded")).toThrow("needs a map from stacks to numbers");
  });
});

test("folded does not add up the variables of two scripts that have one name", () => {
  const rows = [
    site("count", "u64", 1n, 0, 0, { script: "a1" }),
    site("count", "u64", 4n, 0, 0, { script: "b2" }),
  ];
  expect(render(rows, "folded")).toBe("count (script a1);main 1\ncount (script b2);main 4\n");
});
