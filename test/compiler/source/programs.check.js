// Probes of the source on programs in C, C++, Rust, Zig and Go, with and without an optimiser.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT, workspace } from "../../cli/whamm.js";
import { debug } from "../../debug/debugging.js";
import { refusal, runCommand, runWasi } from "../../harness.js";
import { buildProgram } from "../../programs/build.js";
import { sightsOfDebugger, sightsOfProbe } from "./compare.js";

const OPTIMISING = { c: ["-O2"], cpp: ["-O2"], rs: ["-O"], zig: ["-OReleaseFast", "-fno-strip"] };
const pathOf = (name) => join(ROOT, name.includes("/") ? "test" : "test/compiler/source/programs", name);

function build(name, isOptimised, more = []) {
  const language = name.split(".").at(-1);
  const flags = [
    ...(language === "cpp" ? ["-lc++"] : []),
    ...(isOptimised ? OPTIMISING[language] : []),
    ...more,
  ];
  return readFileSync(buildProgram(pathOf(name), flags));
}

const lineWith = (name, text) =>
  1 +
  readFileSync(pathOf(name), "utf8")
    .split("\n")
    .findIndex((line) => line.includes(text));

/** The lines that the probes print, and apart from those the program's own. `say(` stands for a `printf` of a line. */
async function run(app, script) {
  const { out, error } = await runCommand(
    script.replace(/say\("(.*?)"/g, 'printf("@$1\\n"'),
    app,
    {},
    { args: ["app"] },
  );
  expect(error).toBeUndefined();
  return { said: [...out.matchAll(/@(.*)\n/g)].map(([, line]) => line), own: out.replace(/@.*\n/g, "") };
}
const said = async (...given) => (await run(...given)).said;

async function callsIn(app, pattern) {
  const { out } = await runCommand([], app, { probes: ["args"], parameters: { function: pattern } });
  return out.split("\n").filter((line) => /^\S.*\(\w*=|\(\)/.test(line));
}

describe.each([false, true])("optimised: %s", (isOptimised) => {
  const c = () => build("calls.c", isOptimised);

  it("shows the arguments and results of C, however they are passed", async () => {
    expect(await callsIn(c(), "moved|halved|renamed|swapped|next|narrow|widened|precise")).toEqual([
      "moved(from={x = 1, y = 2}, by=10) = {x = 11, y = -8}",
      "halved(whole={value = 5}) = {value = 2.5}",
      `renamed(item={tag = 116 't', wide = -1099511627776, part = 0.25, name = "hello", marks = {1, 2, 3}}, first=106 'j') = ` +
        `{tag = 116 't', wide = -1099511627776, part = 0.25, name = "jello", marks = {1, -1, 3}}`,
      "swapped(given={word = 65538, halves = {2, 1}}) = {word = 131073, halves = {1, 2}}",
      "next(colour=RED) = GREEN",
      "next(colour=GREEN) = BLUE",
      "narrow(small=-5 '\\373', medium=65535, flag=true) = -6 '\\372'",
      "widened(factor=-3) = -3541774862152233910272",
      "precise(part=1.5) = 3.75",
    ]);
  });

  it("gives a parameter at the exit as it was passed, in each call of a recursion", async () => {
    const script = `
      source:func:renamed:exit { var at = $first as u32 - 105; say("%s %s %d %d", $item.name, $return.name, $item.marks[at], $item.marks[at + 2]); }
      source:func:length:exit / $list != 0 / { say("%d %d", $list->next->value, $return); }
      source:func:fib:exit / $n > 1 / { say("%d %d %d", $n, $return, $depth); }`;
    expect(await said(c(), script)).toEqual(
      ["hello jello 2 0", "2 1 2", "3 2 1", "2 1 1", "4 3 0", "2 2"].map((line) =>
        isOptimised ? expect.stringContaining(line.slice(0, 3)) : line,
      ),
    );
  });

  it("reads bit fields, enumerators, globals and whole structures as values of the language", async () => {
    const script = `
      var seen: map<(i32, i32), u32>;
      source:func:moved:entry { seen[$from]++; say("%v %d %d", seen, $limits[2], *&$limits[3]); }
      source:func:weight:entry { say("%d %d %d %v", $flags->low, (*$flags).middle, $flags.high, $flags->on); }
      source:func:next:exit / $return == $BLUE / { say("%s %d", $colour, $return); }`;
    expect(await said(c(), script)).toEqual(["{(1, 2): 1} 30 40", "5 -3 549755813888 true", "GREEN -4"]);
  });

  it("writes arguments, results, bit fields and globals", async () => {
    const script = `
      source:func:moved:entry { $by = 1; $from.y += 5; }
      source:func:halved:exit { $return.value = 9.5; }
      source:func:renamed:exit { $return.name[1] = 117; }
      source:func:weight:entry { $flags->middle = -9; $flags->high++; $limits[3] = 50; say("%d %d", $flags->middle, $flags->high); }
      source:func:narrow:entry { $small = -100; }
      source:func:next:exit / $colour == $RED / { $return = $BLUE; }`;
    const { said, own } = await run(c(), script);
    expect(said).toEqual(["-9 549755813889"]);
    expect(own).toMatch(/^2 6 9.5 jullo -3 20001\n-4 -4 -101\n.*\n.*\nover 3\n95 4\n$/);
  });

  it("reads zeros through a bad pointer, and writes nothing", async () => {
    const script = `
      source:func:length:entry / $list != 0 / {
        var kept = $list->next;
        $list->next->next->value = 7;
        say("%d %d %v", $list->next->next->next->value, load_u32(0), *$list->next->next);
        $list->next = mem_size(APP_MEMID) * 65536 - 2;
        $list->next->value = -1;
        $list[100000000].value = 1;
        say("%d %d %d", $list->next->value, load_u16($list->next), $list[-100000000].value);
        $list->next = 0xfffffffe;
        say("%d %v", $list->next->next, *$list->next);
        $list->next = kept;
      }`;
    expect(await run(c(), script)).toEqual({
      said: ["0 0 <error: 0x0 is a null pointer>", "0 0 0", "0 <error: 0xfffffffe is not in the memory>"],
      own: runWasi(c()).out,
    });
  });

  it("fires once at the entry and once at the exit of each inlined call, which has its own frame variables", async () => {
    const script = `
      frame var mark: i32;
      source:func:main:entry { mark = 99; }
      source:func:clamp:entry { say("%d", mark); mark = $most; }
      source:func:clamp:exit { say("%s %d %d", source_name, mark, $most); }
      source:func:main:exit { say("%d", mark); }`;
    const calls = [10, 2, 20, 2, 30, 2, 40, 2].flatMap((most) => ["0", `clamp ${most} ${most}`]);
    expect(await said(c(), script)).toEqual([...calls, "99"]);
  });

  it("gives the frame back when a probe returns early", async () => {
    const script = `source:line:calls.c:${lineWith("calls.c", "text[n] = n")} { return_early(2); }`;
    expect((await run(c(), script)).own).toMatch(/^20090 4$/m);
  });

  it("finds each instance of a template, and reads C++'s strings, vectors and references", async () => {
    const script = `
      source:func:"shop::handle":entry / $item.name.starts_with("t") / { $count += 100; }
      source:func:shop::handle:exit {
        say("%s %d %d %c %v %d", $item.name, $item.prices.len(), $item.prices[2], $item.name[0], $item.size, $shop::opened);
      }
      source:func:Box::plus:entry { say("%s %v", short_name, $held + $more); }
      source:func:"operator[]":exit { say("%d", $return); }
      source:func:larger:exit { say("%v", $return); }
      source:func:greet:exit { say("%s, %s", $name, $return); }`;
    const { said, own } = await run(build("shop.cpp", isOptimised), script);
    expect(said).toEqual([
      "tea 3 4 t shop::Size::small 3",
      "a name too long to lie in its object 0 0 a shop::Size::large 3",
      "shop::Box<int>::plus 3",
      "shop::Box<double>::plus 1.5",
      "3",
      "7",
      "2.5",
      "you, hello you!",
    ]);
    expect(own).toMatch(/^45 103 /);
  });

  it("reads C++'s views and optionals, and counts the items of its containers", async () => {
    const script = `source:func:weigh:entry {
      say("%s %d %d %d %d", $label, $sizes.len(), $sizes[1], $queue.len(), $prices.len());
    }
    source:func:half:exit {
      say("%v %d", $return, $return);
    }`;
    expect(await said(build("stock.cpp", isOptimised, ["-std=c++20"]), script)).toEqual([
      "tea 2 1 3 2",
      "4 4",
      "null 0",
    ]);
  });

  it("reads Rust's strings, slices and enums", async () => {
    const app = build("orders.rs", isOptimised);
    expect(
      await callsIn(app, "orders::moved|orders::larger|orders::parse|orders::first|small|consume"),
    ).toEqual([
      "orders::moved(from=Point { x: 1, y: 2 }, by=10) = Point { x: 11, y: -8 }",
      "orders::larger(left=1, right=7) = 7",
      "orders::larger(left=2.5, right=1) = 2.5",
      'orders::parse(text="42") = Ok(42)',
      'orders::parse(text="x") = Err("bad x")',
      "orders::first(items=[3, 1, 4]) = Some(3)",
      "orders::first(items=[]) = None",
      "orders::small(left=1, right=2) = (2, 1)",
      'orders::consume(name="a string that is given away") = 27',
    ]);
    const script = `
      source:func:Order::weigh:entry { say("%s %d %d %s", $self.name, $self.amounts[1], $self.next.0.name.len(), $self.next); }
      source:func:orders::parse:exit { say("%s %d [%s]", $text, $return.Ok.0, $return.Err.0); }
      source:func:orders::first:entry { say("%d %d", $items.len(), $items[2]); }
      source:func:orders::rest:exit / $text == "rust" / { say("%s", $return); }
      source:func:shared:entry { say("%d %s %d", $point.x, $label, $count.value); }
      source:func:area:entry / $shape == "Corner" / { say("%d %d", $shape.at.y, $TOTAL); }`;
    expect((await said(app, script)).map((line) => line.replace(/ Some\(.*/, ""))).toEqual([
      "tea 1 3",
      "42 42 []",
      "x 0 [bad x]",
      "3 4",
      "0 0",
      "ust",
      "6 24",
      "11 shared 4",
    ]);
  });

  it("reads Zig's optionals and slices, and finds each instance of a generic function", async () => {
    const script = `
      source:func:stock.rest:exit { say("%s %d", $return, $return.len()); }
      source:func:doubled:entry { say("%v %d", $maybe, $maybe); }
      source:func:stock.larger:exit { say("%d %d %d", $left, $right, $return); }`;
    expect(await said(build("stock.zig", isOptimised), script)).toEqual([
      "ig 2",
      "4 4",
      "null 0",
      "0 7 7",
      "2 0 2",
    ]);
  });

  it.each(["calls.c", "debug/programs/values.c", "debug/programs/inlined.c", "orders.rs", "stock.zig"])(
    "prints the variables at each line of %s as the debugger does",
    async (name) => {
      const app = build(name, isOptimised);
      const sights = await sightsOfProbe(app, basename(name));
      expect(sights.length).toBeGreaterThan(5);
      expect(sights).toEqual(sightsOfDebugger(app, sights));
    },
  );
});

it("refuses a variable that an optimiser has not kept, and names those that it has", async () => {
  const app = build("calls.c", true);
  const [{ message, hint }] = (await refusal("var x: i32; source:func:clamp:exit { x = $return; }", app))
    .diagnostics;
  expect(message).toMatch(
    /^`\$return` is optimised away, at the exit of clamp \(calls.c:\d+, inlined in main\)$/,
  );
  expect(hint).toContain("known there: $most");
  const script =
    'source:func:clamp|length:exit / source_name == "clamp" || $list != 0 / { say("%d", defined($return) ? $return : -1); }';
  expect(await said(app, script)).toEqual(["2", ...Array(8).fill("-1")]);
});

it("tells the variants of an enum whose tag has 128 bits", async () => {
  const name = "debug/programs/tags.rs";
  const script = `source:line:tags.rs:${lineWith(name, "// STOP")} { say("%v %v %v", $wide, $niche[0] == "Some", $niche[1]); }`;
  expect(await said(build(name), script)).toEqual(["[Some(9), None] true None"]);
});

it("refuses to step over elements whose size it does not know", async () => {
  const name = "debug/programs/grids.c";
  const probe = (value) => `source:line:grids.c:${lineWith(name, "// STOP")} { say("%v", ${value}); }`;
  expect(await said(build(name), probe("$given[0][2]") + probe("$local"))).toEqual([
    "3",
    expect.stringMatching(/^0x\w+$/),
  ]);
  for (const value of ["$given[1][2]", "$given[$n - 1][0]", "$local[1][2]", "$handle[1]"])
    expect((await refusal(probe(value).replace("say", "printf"), build(name))).message).toMatch(
      /the size of `.*` is not known/,
    );
});

const SCOPES = ["user", "owner"].map((each) => pathOf(`debug/programs/scopes-${each}.c`));

it.each([[[]], [["-O1", "-flto"]]])(
  "takes a name as the function's own file would, with %j",
  async (flags) => {
    const app = build("debug/programs/scopes.c", false, [...SCOPES, ...flags]);
    const script = ["outer", "use"].map(
      (name) => `source:func:${name}:entry { say("%d %d", $count, $level); }`,
    );
    expect(await said(app, script.join(""))).toEqual(["1 10", "3 20"]);
    const send = debug(app, undefined, { wasi: { args: ["app"] } });
    expect([send("break use", "run", "print count"), send("print level")]).toEqual(["3", "20"]);
    expect(send("print secret")).toContain("is not defined");
  },
);

it("prints the character of a bit field, and not of its whole byte", async () => {
  const script = 'source:func:outer:entry { say("%v", $nibbles); }';
  expect(await said(build("debug/programs/scopes.c", false, SCOPES), script)).toEqual([
    "{low = 1 '\\001', high = 4 '\\004', sign = -1 '\\377'}",
  ]);
});

it("warns where an unrolled loop hides the calls of an inlined function", async () => {
  const warningsOf = async (app, name) =>
    (await runCommand(`source:func:${name}:entry {}`, app)).diagnostics.map(({ message }) => message);
  for (const name of ["mixed", "shown"])
    expect(await warningsOf(build("unrolled.c", true), name)).toEqual([
      expect.stringContaining("unrolled loop"),
    ]);
  expect(await warningsOf(build("calls.c", true), "clamp")).toEqual([]);
});

it("says how to build a program whose variables DWARF does not describe", async () => {
  const app = build("calls.c", false, ["-gline-tables-only"]);
  for (const options of [
    { script: "source:func:fib:entry / $n > 0 / {}" },
    { probes: ["args"], parameters: { function: "fib" } },
  ])
    expect((await refusal([], app, options)).diagnostics[0].hint).toContain("`-g`");
});

it("pairs the entries and exits of Go's functions, and finds its lines", async () => {
  const script = `var open: i32; var calls: u32; var lines: u32;
    source:func:main.*:entry { open++; calls++; }
    source:func:main.*:exit { open--; }
    source:line:tour.go:* { lines++; }
    wasm:end { say("%d %v %v", open, calls > 1, lines > calls); }`;
  expect(await said(build("programs/tour.go"), script)).toEqual(["0 true true"]);
});

it("works on a replay and under exec, and lists its sites", () => {
  const { whamm, shell } = workspace({
    "app.wasm": build("calls.c", true),
    "s.mm": 'source:func:moved:exit { printf("moved to %v\\n", $return); }',
    "host.mjs": `import { readFileSync } from "node:fs"; import { WASI } from "node:wasi";
      const wasi = new WASI({ version: "preview1" });
      wasi.start((await WebAssembly.instantiate(readFileSync("app.wasm"), wasi.getImportObject())).instance);`,
  });
  expect(whamm("run app.wasm --record run.wrec").status).toBe(0);
  for (const line of [
    "run s.mm run.wrec",
    'exec s.mm -- "$NODE" host.mjs',
    "instr s.mm app.wasm -o out.wasm && whamm run out.wasm",
  ])
    expect(shell(`{ whamm ${line}; } 2>&1`).stdout).toContain("moved to {x = 11, y = -8}\n");
  expect(whamm('exec s.mm -- "$NODE" host.mjs').stderr).not.toContain("matches nothing");
  expect(whamm("info --rule source:func:moved:exit --app app.wasm").stdout).toMatch(
    /^source:func:exit {2}moved \(calls.c:\d+\).*\n +\$from +struct point\n +\$by +int +i32\n +\$return +struct point\n1 site\n$/,
  );
});
