// What the debugger prints must be what gdb prints for a native build of the same source, addresses aside.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";
import { scratchFolder } from "../report/consumers/scratch.js";
import { debug } from "./debugging.js";
import { lineWith, questionsOf, sourceOf } from "./stopped.js";

const MARK = "@@@";
const SHARED = join(ROOT, "../shared/inputs");
const prints = (...texts) => texts.map((text) => `print ${text}`);

const comparable = (text) => text.trim().replace(/^\$\d+ = /, "");
/** Where gdb has an address, any will do. Its are all long. */
const withAddressesOf = (model, text) => {
  const theirs = model.match(/0x[\da-f]+/g) ?? [];
  return text.replace(/0x[\da-f]+/g, (ours) =>
    theirs[0]?.length > 12 && ours !== "0x0" ? theirs.shift() : (theirs.shift(), ours),
  );
};

function askGdb(source, setup, commands, extra) {
  const program = join(scratchFolder(), "native");
  const compiler = source.endsWith(".cpp") ? "g++" : "gcc";
  execFileSync(compiler, ["-g", "-O0", "-w", source, ...extra, "-o", program]);
  const lines = ["set width 0", ...setup, ...commands.flatMap((each) => [`echo ${MARK}`, each])];
  const { stdout } = spawnSync(
    "sh",
    ["-c", 'exec gdb "$@" 2>&1', "sh", "-nx", "-batch", ...lines.flatMap((each) => ["-ex", each]), program],
    {
      encoding: "utf8",
      env: { PATH: process.env.PATH, LC_ALL: "C.UTF-8" },
    },
  );
  return stdout.split(MARK).slice(1);
}

function compare(source, setup, commands, { invoke, wasmFlags = [], nativeSources = [] } = {}) {
  const send = debug(readFileSync(buildProgram(source, wasmFlags)), invoke, {
    wasi: { args: ["app"] },
    output: () => {},
  });
  send(...setup);
  const answers = askGdb(source, setup, commands, nativeSources).map(comparable);
  const labelled = (texts) => texts.map((text, at) => `${commands[at]}: ${text}`);
  expect(labelled(commands.map((each, at) => withAddressesOf(answers[at], send(each))))).toEqual(
    labelled(answers),
  );
}

it.each(["values.c", "values.cpp"])("%s", (name) => {
  compare(sourceOf(name), [`break ${name}:${lineWith(name, "// STOP")}`, "run"], questionsOf(name));
});

it("list.c", () => {
  const source = join(SHARED, "list.c");
  const atTrap = prints(
    "s->key",
    "*s",
    "s->name",
    "s->c",
    "arr[i]",
    "*arr@len",
    "acc",
    "total",
    "config",
    "config.flag",
    "table",
    "&table[2]",
  );
  compare(source, ["run"], [...atTrap, "ptype Node", "ptype config", "whatis s->next"]);
  compare(
    source,
    ["run", "up"],
    prints("*list", "*list->next->next", "list->w / 2", "arr", "ch", "f", "u", "u + ch", "local", "argc"),
  );
});

it("members.c", () => {
  const commands = prints(
    "b",
    "*p",
    "p->width / 3",
    "b.mass * sizes[1]",
    "sizes",
    "&sizes",
    "*sizes@2",
    "r",
    "p->mass = 3",
    "b",
  );
  compare(join(SHARED, "members.c"), ["break members.c:7", "run"], commands);
  compare(join(SHARED, "members.c"), ["break half", "run"], prints("n"));
  compare(join(SHARED, "members.c"), ["break half", "run", "up"], prints("p->width"));
});

it("members.cpp", () => {
  const source = join(SHARED, "members.cpp");
  const builds = {
    invoke: "go 4",
    wasmFlags: ["-mexec-model=reactor", "-Wl,--export=go"],
    nativeSources: [sourceOf("calls-go.cpp")],
  };
  const variables = prints(
    "k",
    "b",
    "c",
    "w",
    "f",
    "e",
    "q",
    "big",
    "u",
    "x",
    "hits",
    "ref",
    "ref + 1",
    "ns::counter",
    "ns::K::shared",
    "k.shared",
  );
  compare(source, ["break members.cpp:13", "run"], variables, builds);
  compare(source, ["break members.cpp:11", "run"], prints("x"), builds);
  compare(
    source,
    ["break members.cpp:4", "run"],
    prints("*this", "this->m", "m", "shared", "counter", "r"),
    builds,
  );
});
