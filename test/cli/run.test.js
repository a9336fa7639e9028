import { describe, expect, it } from "vitest";
import { ARITHMETIC, command, COUNT_HELLOS, DOUBLER, HELLO_TWICE } from "./programs.js";
import { NODES, ROOT, valuesOf, workspace } from "./whamm.js";

const printStrings = (kind) =>
  command(`(drop (call $${kind}_sizes_get (i32.const 16) (i32.const 20)))
    (drop (call $${kind}_get (i32.const 200) (i32.const 400)))
    (call $print (i32.const 400) (i32.load (i32.const 20)))`);

describe.each(NODES)("on Node %i", (_, node) => {
  const files = { "app.wat": HELLO_TWICE, "count.mm": COUNT_HELLOS, "math.wat": ARITHMETIC };

  it("runs the example", () => {
    const { whamm } = workspace({}, node);
    const { status, stdout, stderr } = whamm(
      "run",
      `${ROOT}examples/hotness.mm`,
      `${ROOT}examples/primes.wat`,
    );
    expect([status, stdout]).toEqual([0, "9592 primes below 100000\n"]);
    expect(stderr).toMatch(/^instructions +[\d,]+\n[^]*is_prime[^]*count_primes .* 100,000/);
  });

  it("reports once for a module that would print its own report", () => {
    const { whamm } = workspace(files, node);
    expect(whamm("count.mm app.wat")).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(whamm("run output.wasm")).toEqual({ status: 0, stdout: "hello\nhello\n", stderr: "hellos  2\n" });
    expect(whamm("run output.wasm --format whamm --report -").stdout.match(/REPORT CSV FLUSH/g)).toHaveLength(
      1,
    );
  });

  it("keeps the order of scripts, and of their output and the program's", () => {
    const say = (word) => `wasm:func:entry / fname == "hello" / { printf("${word}\\n"); }`;
    const { whamm } = workspace({ ...files, "b.mm": say("b"), "d.mm": say("d") }, node);
    const end = 'param n: i32 = 0; wasm:end { printf("end %d\\n", n); }';
    const result = whamm(
      "run -e",
      say("a"),
      "b.mm",
      "app.wat",
      "-e",
      say("c"),
      "-s",
      "d.mm",
      "-e",
      end,
      "-Dn=-7",
    );
    expect(result).toEqual({ status: 0, stdout: `${"a\nb\nc\nd\nhello\n".repeat(2)}end -7\n`, stderr: "" });
  });

  it("links an imported library, now or when the module was instrumented earlier", () => {
    const script = "use twice; report var n: i32 = 1; wasm:opcode:i32.add:before { n = twice.double(arg0); }";
    const { whamm } = workspace({ ...files, "s.mm": script, "a,b.wat": DOUBLER }, node);
    const libs = "-u twice(host:twice)=a,b.wat";
    const expected = { status: 0, stdout: "41\n", stderr: "n  42\n" };
    expect(whamm(`run s.mm math.wat -l imported ${libs} --invoke add 20 21`)).toEqual(expected);
    whamm(`instr -s s.mm -a math.wat -l imported ${libs}`);
    expect(whamm(`run output.wasm ${libs} --invoke add 20 21`)).toEqual(expected);
    expect(whamm("run output.wasm --invoke add 20 21").stderr).toContain(
      "nothing provides: host:twice.double",
    );
  });

  it("reports after a trap", () => {
    const { whamm, read } = workspace({ ...files, "app.wat": command("(call $hello) unreachable") }, node);
    expect(whamm("run app.wat count.mm --report r.json")).toEqual({
      status: 134,
      stdout: "hello\n",
      stderr: "error: the program trapped: unreachable\n  in main\n",
    });
    expect(valuesOf(read("r.json"))).toEqual({ hellos: 1 });
  });

  it("parses arguments by type, and prints each result", () => {
    const { whamm } = workspace(files, node);
    expect(whamm("run --invoke echo 0xffffffff -9223372036854775808 0.1 -inf math.wat")).toEqual({
      status: 0,
      stdout: "-1\n-9223372036854775808\n0.1\n-inf\n",
      stderr: "",
    });
  });

  it("has a deep stack, and says when even that overflows", () => {
    const { whamm } = workspace(files, node);
    expect(whamm("run math.wat --invoke depth 100000").stdout).toBe("100000\n");
    expect(whamm("run math.wat --invoke depth -1")).toMatchObject({
      status: 134,
      stderr: "error: the program trapped: stack overflow, past 16 MB of calls\n  in depth\n",
    });
  });

  it("grants only the arguments, variables and folders that are named", () => {
    const opens = command(`(call $proc_exit (call $path_open (i32.const 3) (i32.const 0) (i32.const 100)
      (i32.const 5) (i32.const 0) (i64.const 2) (i64.const 0) (i32.const 0) (i32.const 16)))`);
    const programs = {
      "args.wat": printStrings("args"),
      "env.wat": printStrings("environ"),
      "open.wat": opens,
    };
    const { whamm } = workspace({ ...programs, "data/hello": "" }, node);
    expect(whamm("run args.wat -- 007 --help", "a b").stdout).toBe("args.wat\x00007\0--help\0a b\0");
    expect(whamm("run env.wat").stdout).toBe("");
    expect(whamm("run --env A=1=2 env.wat --env PATH").stdout).toBe(`A=1=2\0PATH=${process.env.PATH}\0`);
    expect(whamm("run open.wat").status).toBe(8);
    expect(whamm("run --dir data::/in open.wat").status).toBe(0);
  });

  it("survives a program that calls WASI often while its memory grows", () => {
    const grows = command(`(local $calls i32) (loop $more
      (drop (call $args_sizes_get (i32.const 0) (i32.const 4)))
      (local.set $calls (i32.add (local.get $calls) (i32.const 1)))
      (if (i32.eqz (i32.and (local.get $calls) (i32.const 8191))) (then (drop (memory.grow (i32.const 500)))))
      (br_if $more (i32.lt_u (local.get $calls) (i32.const 200000)))) (call $hello)`);
    const { whamm } = workspace({ "app.wat": grows }, node);
    expect(whamm("run app.wat")).toEqual({ status: 0, stdout: "hello\n", stderr: "" });
  });

  it.skipIf(process.platform === "win32")("loses nothing to a slow reader, and reads its input", () => {
    const copies = command(`(loop $more
      (i32.store (i32.const 0) (i32.const 1024)) (i32.store (i32.const 4) (i32.const 4096))
      (drop (call $fd_read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 12)))
      (call $print (i32.const 1024) (i32.load (i32.const 12)))
      (br_if $more (i32.load (i32.const 12))))`);
    const { shell } = workspace({ "cat.wat": copies, input: "x".repeat(1e6) }, node);
    expect(shell("whamm run cat.wat < input | (sleep 1; wc -c)").stdout.trim()).toBe("1000000");
  });
});

it("shows what `wasm:report` prints as the report, unless a format is asked for", () => {
  const script = `${COUNT_HELLOS} wasm:report { printf("%d greetings\\n", hellos); }`;
  const { whamm } = workspace({ "app.wat": HELLO_TWICE, "s.mm": script });
  whamm("s.mm app.wat");
  expect(whamm("run output.wasm")).toEqual({ status: 0, stdout: "hello\nhello\n", stderr: "2 greetings\n" });
  expect(valuesOf(whamm("run output.wasm --format json").stderr)).toEqual({ hellos: 2 });
});

it("refuses a format that does not fit before the program runs", () => {
  const { whamm } = workspace({ "app.wat": HELLO_TWICE, "s.mm": COUNT_HELLOS });
  for (const line of ["s.mm --report out.folded", "-p coverage --report out.info"])
    expect(whamm(`run app.wat ${line}`)).toMatchObject({ status: 1, stdout: "" });
});

it.runIf(process.platform === "linux")(
  "keeps a report that cannot be written in a file that it names",
  () => {
    const { whamm, read } = workspace({
      "app.wat": HELLO_TWICE,
      "s.mm": COUNT_HELLOS,
      "whamm-report.json": "mine",
    });
    const { status, stderr } = whamm("run s.mm app.wat --report /dev/full");
    expect([status, read("whamm-report.json")]).toEqual([1, "mine"]);
    expect(stderr).toMatch(/the disk is full[^]*the report is in whamm-report-2.json instead\n.*\n$/);
    expect(valuesOf(read("whamm-report-2.json"))).toEqual({ hellos: 2 });
  },
);

it.each([
  ["profile app.wat", "whamm run -p profile app.wat"],
  ["run profile app.wat", "pass -p profile"],
  ["run app.wat -p icount -o out.html", "--report FILE"],
  ["run app.wat --report out.svg", "no format ends in .svg"],
  ["app.wat -p icount --wizard", "--wei"],
  ["run app.wat --verbose", "the program's arguments go after --"],
  ["run app.wat 25", "the program's arguments go after --"],
  ["run app.wat quiet.mm", "the script neither reports nor prints"],
  ["run app.wat --timeout soon", "--timeout takes a number of seconds"],
  ["run glue.wat", "whamm exec"],
])("has a hint for `whamm %s`", (line, hint) => {
  const { whamm } = workspace({
    "app.wat": HELLO_TWICE,
    "quiet.mm": "var n: u32; wasm:func:entry { n++; }",
    "glue.wat": '(module (import "env" "f" (func)) (func (export "_start")))',
  });
  expect(whamm(line).stderr).toContain(hint);
});

it.each([
  ["run math.wat", "exports neither `_start` nor `main`\n  hint: --invoke can call ready, add, echo, depth"],
  ["run math.wat --invoke ad", "did you mean `add`?"],
  ["run app.wat input.txt", "the program's arguments go after --"],
  ["run app.wat --dir nowhere", "--dir nowhere is not a folder"],
  ["run app.wat -p icount --report app.wat", "would overwrite the input"],
  ["run app.wat -p icuont", "did you mean `icount`?"],
])("refuses `whamm %s`", (line, message) => {
  const { whamm } = workspace({
    "app.wat": HELLO_TWICE,
    "math.wat": ARITHMETIC,
    "input.txt": "some words",
  });
  expect(whamm(line)).toEqual({ status: 1, stdout: "", stderr: expect.stringContaining(message) });
});
