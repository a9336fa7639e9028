// Each command, on a module without debug information.
import { describe, expect, it } from "vitest";
import { debug, SHARES } from "./debugging.js";

const shares = () => debug(SHARES, "total 2");

describe("breakpoints", () => {
  it("stop at a function, and are set and cleared without a restart", () => {
    const send = shares();
    expect(send("break share")).toBe("Breakpoint 1: share+1");
    expect(send("run")).toBe("Breakpoint 1, share+1 (whole=100, parts=2)\n=>   +1  global.get 0");
    expect(send("delete 1", "break total+21", "continue")).toContain("Breakpoint 2, total+21 (n=2)");
    expect(send("continue")).toContain("total+21 (n=1)");
    expect(send("info breakpoints")).toBe("2  break  total+21  2 hits");
    expect(send("delete", "continue")).toContain("Trap");
    expect(send("info")).toBe("There are no breakpoints or watchpoints.");
  });

  it("stop at the first instruction of a run, in every run, or once", () => {
    const send = shares();
    expect(send("break #1", "run", "run")).toContain("Breakpoint 1, total+5");
    expect(send("delete", "tbreak share", "continue")).toContain("parts=2");
    expect(send("continue")).toContain("Trap");
  });

  it("take a condition", () => {
    const send = shares();
    expect(send("break share+12 if arg0 == 1 && calls > 0", "run")).toContain("(whole=100, parts=1)");
    expect(send("delete", "break share if 1 / parts == 7", "continue")).toMatch(
      /condition of breakpoint 2 failed: division by zero.*Breakpoint 2, share\+1 \(whole=100, parts=0\)/s,
    );
  });

  it("stand at the calls of an import", () => {
    const send = debug(`(module (import "wasi_snapshot_preview1" "proc_exit" (func $leave (param i32)))
      (func (export "_start") (call $leave (i32.const 3))))`);
    expect(send("break leave", "run")).toContain("call $leave");
    expect(send("set arg0 = 4", "continue")).toBe("The program exited with status 4.");
  });
});

describe("watch", () => {
  it("stops when a global changes", () => {
    const send = shares();
    expect(send("watch calls", "run")).toContain(
      "Watchpoint 1, calls changed from 0 to 1, by share+6\nshare+8",
    );
    expect(send("set calls = 7", "continue")).toContain("from 7 to 8");
  });

  it("stops when a range changes, and only then", () => {
    const send = shares();
    expect(send("watch 12, 4", "watch 20", "run")).toContain("Trap");
    expect(send("watch 14, 3", "run")).toContain("0xe..0x11 changed from [00 00 00] to [00 00 32]");
    expect(send("delete", "watch load_i32(16)", "continue")).toContain("changed from 50 to 150");
  });

  it("finds one write among many, and leaves breakpoints in place", () => {
    const send = debug(
      `(module (memory 1)
        (func $fill (param $at i32)
          (loop (i32.store8 (local.get $at) (i32.const 1))
            (br_if 0 (i32.and (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 0x3fff)))))
        (func (export "f") (call $fill (i32.const 0)) (call $fill (i32.const 0x4000))))`,
      "f",
    );
    expect(send("watch 0x7000, 1", "watch 0x9000", "break fill", "run", "continue")).toContain(
      "fill+1 (at=16384)",
    );
    expect(send("delete 3", "continue")).toMatch(/^Watchpoint 1, .*\(at=28672\)/s);
    expect(send("continue")).toBe("f returned.");
  });

  it("sees bulk instructions and the host write", () => {
    const send = debug(
      `(module (import "wasi_snapshot_preview1" "args_sizes_get" (func $sizes (param i32 i32) (result i32)))
        (memory (export "memory") 1) (data $d "\\07")
        (func (export "_start")
          (memory.fill (i32.const 0) (i32.const 9) (i32.const 100))
          (memory.copy (i32.const 50) (i32.const 200) (i32.const 1))
          (memory.init $d (i32.const 50) (i32.const 0) (i32.const 1))
          (drop (call $sizes (i32.const 50) (i32.const 60)))
          (i32.store8 (i32.const 50) (i32.const 1))))`,
      undefined,
      { wasi: { args: ["a", "b"] } },
    );
    send("watch load_u8(50)");
    const changes = ["run", "c", "c", "c", "c"].map((line) => /to (\d+)/.exec(send(line))[1]);
    expect(changes).toEqual(["9", "0", "7", "2", "1"]);
  });
});

describe("running", () => {
  it("steps by instructions, into and over calls", () => {
    const send = shares();
    expect(send("start", "stepi 4")).toBe("=>  +14    call $share");
    expect(send("step")).toContain("share+1 (whole=100, parts=2)");
    expect(send("finish")).toBe("total+16 (n=2)\n=>  +16    i32.add\nReturned 50");
    expect(send("start", "next 5")).toBe("=>  +16    i32.add");
    expect(send("start", "break share", "nexti 5")).toContain("Breakpoint 1, share+1");
  });

  it("finishes the selected frame of a recursion", () => {
    const send = debug(
      `(module (func $f (export "f") (param i64) (result i64)
        (if (result i64) (i64.eqz (local.get 0)) (then (i64.const 1))
          (else (i64.mul (local.get 0) (call $f (i64.sub (local.get 0) (i64.const 1))))))))`,
      "f 5",
    );
    expect(send("break f if param0 == 0", "run", "frame 3", "finish")).toMatch(/^f\+\d+ \(4\).*Returned 6$/s);
    expect(send("continue")).toBe("f returned 120.");
  });

  it("runs the start function and a reactor's initialiser first", () => {
    const send = debug(
      `(module (global $g (mut i32) (i32.const 0)) (start $first)
        (func $first (global.set $g (i32.const 2)))
        (func (export "_initialize") (global.set $g (i32.mul (global.get $g) (i32.const 3))))
        (func (export "get") (result i32) (global.get $g)))`,
      "get",
    );
    expect(send("break first", "run", "finish")).toContain("_initialize+1");
    expect(send("continue")).toBe("get returned 6.");
  });

  it.each([
    ["a loop", `(loop (br 0))`],
    ["tail calls", `(return_call $f)`],
  ])("can be interrupted in %s", (_, code) => {
    let looks = 0;
    const send = debug(`(module (func $f (export "f") ${code}))`, "f", { isInterrupted: () => ++looks > 5 });
    expect(send("run")).toMatch(/^Interrupted\.\nf\+/);
  });
});

describe("looking", () => {
  it("shows frames with their locals and operands", () => {
    const send = shares();
    expect(send("run", "bt")).toBe("#0  share+12 (whole=100, parts=0)\n#1  total+14 (n=0)");
    expect(send("stack")).toBe("arg0  i32  = 0\narg1  i32  = 100");
    expect(send("frame 1", "locals")).toBe("local0  i32  n = 0\nlocal1  i32  sum = 150\nlocal2  i64  = 0");
    expect(send("stack")).toBe("arg0  i32  = 150");
    expect(send("down", "info args")).toBe("local0  i32  whole = 100\nlocal1  i32  parts = 0");
    expect(send("globals")).toBe("global0  mut i32  calls = 3\nglobal1  f64      scale = 1.5");
  });

  it("names the locals of a text whose parameters stand in a type", () => {
    const send = debug(
      `(module (type $t (func (param i32 f64)))
        (func (export "f") (type $t) (local i64 v128) (local $last externref) block (result i32) unreachable end drop))`,
      "f 1 2.5",
    );
    expect(send("run", "set local3 = (1, 2)", "locals")).toMatch(
      /= 2.5\n.*\n.*= \(0x1, 0x2\)\nlocal4 +externref +last = null$/,
    );
  });

  it("lists instructions, with the position marked", () => {
    const send = shares();
    expect(send("run", "list")).toContain("    +10  local.get 1\n=>  +12  i32.div_s\n    +13  end");
    expect(send("list")).toContain("That was the end");
    expect(send("up", "disassemble")).toMatch(/^total:\n {5}\+5 {2}loop\n.*=> {2}\+14 {4}call \$share/s);
    expect(send("info functions sh")).toBe("#0    share (i32, i32) -> (i32)");
  });

  it.each([
    ["print whole * 2 + local1 - $calls", "197"],
    ["print scale * (arg1 as f64)", "150"],
    ["print/x -1", "0xffffffff"],
    ["print (fname, pc, max(fid, 4), parts == 0 ? 1.5 : 2)", '("share", 12, 4, 1.5)'],
    ["print parts != 0 && whole / parts > 1", "false"],
    ["print cstr(32).len() + load_u32(16)", "152"],
    ["print f32_from_bits(0x3fc00000)", "1.5"],
    ["x/2dw 16", "0x00000010: 150 0"],
    ["x/2xh 32", "0x00000020: 6968 1b00"],
    ["x/2s 32", '0x00000020: "hi"\n0x00000023: "\\u001b[2J"'],
    ["x/4c 32", "0x00000020: hi.."],
    ["x 65535", `0x0000ffff: 00${" ".repeat(47)}.`],
    ["info memory", "The memory has 65536 bytes, and ends at 0x10000."],
  ])("%s", (line, expected) => expect(shares()("run", line)).toBe(expected));

  it("completes commands, functions and variables", () => {
    const send = shares();
    send("run");
    const lines = ["ste", "break sh", "print 1 + par", "info gl", "b share if wh"];
    expect(lines.map(send.complete)).toEqual([
      ["step", "stepi"],
      ["share"],
      ["parts"],
      ["globals"],
      ["whole"],
    ]);
    expect(send("help")).toMatch(/^break .*^quit /ms);
    expect(send("help b")).toContain("Also: b");
  });

  it("keeps a module's names from driving the terminal", () => {
    const send = debug(`(module (func (export "\\1b[2J") unreachable))`, "\x1b[2J");
    expect(send("run") + send("bt") + send("info functions") + send("list")).not.toContain("\x1b");
  });
});

describe("changing", () => {
  it.each([
    [["set arg0 = 50"], 152],
    [["set arg0 = 1", "up", "set arg0 -= 150"], 100],
    [["skip"], 150],
    [["skip whole / 4"], 175],
    [["return calls"], 153],
    [["return 0", "set n = 1", "c", "return 1"], 151],
  ])("%j repairs the trap", (lines, result) => {
    expect(shares()("run", ...lines, "continue")).toBe(`total returned ${result}.`);
  });

  it("sets a local, a global and memory, and leaves an outer frame", () => {
    const send = shares();
    expect(send("break share", "run", "set local0 = 7", "finish")).toContain("Returned 3");
    expect(send("set global0 = -5", "print calls")).toBe("-5");
    expect(send("set load_u16(32) = 0x6b6f", "set store_u8(34, 33)", "x/3c 32")).toBe("0x00000020: ok!");
    expect(send("continue", "up", "return 9")).toBe("total returned 9.");
  });
});

describe("a mistake gets a message, and changes nothing", () => {
  it.each([
    ["brek", "did you mean `break`?"],
    ["st", "may be start or step or stepi or stack"],
    ["break shar", "did you mean `share`?"],
    ["break share+2", "the nearest is at +1 or +3"],
    ["break app.c:3", "has no source lines"],
    ["break share if", "the condition is missing"],
    ["break share if parts = 0", "`==` compares"],
    ["break share if sum > 0", "`sum` is not defined at share+1"],
    ["delete 4", "no breakpoint or watchpoint 4"],
    ["watch scale", "immutable"],
    ["watch local0", "neither a global nor in memory"],
    ["watch 65535, 2", "not in the memory"],
    ["frame 2", "they go from 0 to 1"],
    ["step -1", "not a whole number"],
    ["continue 3", "takes no argument"],
    ["print 1 +", "expected an expression"],
    ["print 1 2", "expected an operator"],
    ["print arg2", "`stack` lists the operands"],
    ["print load_u8(1 << 20)", "not in the memory"],
    ['print printf("a")', "`printf` is not defined"],
    ["x/3q 0", "not a format"],
    ["x 1.5", "expected an integer"],
    ["set arg0 = 1.5", "1.5 does not fit in `i32`"],
    ["set arg0 = 5000000000", "does not fit"],
    ['set local0 = "a"', "expected `i32`, found `str`"],
    ["set scale = 2", "immutable"],
    ["set pc = 2", "cannot be set"],
    ["set arg0", "takes one assignment"],
    ["return", "share returns i32, and 0 values are given"],
    ["return scale", "1.5 does not fit in `i32`"],
    ["run < /no/such/file", "cannot read /no/such/file"],
    ["run 'a", "a quote is not closed"],
    ["info nothing", "not a topic"],
  ])("%s", (line, message) => {
    const send = shares();
    const printed = send("run", line);
    expect(printed).toMatch(/^error: /);
    expect(printed).toContain(message);
    expect(send("set arg0 = 100", "continue")).toBe("total returned 151.");
  });

  it.each(["continue", "next", "finish", "bt", "locals", "stack", "return", "skip", "set global0 = 1"])(
    "%s, before a run",
    (line) => expect(shares()(line)).toContain("error: the program is not running"),
  );
});
