// How long the debugger's commands take. Usage: node bench/debug.js [PROGRAM.wasm...] [--cpu-time]
import { readFileSync } from "node:fs";
import { execute } from "../dist/debug/commands/index.js";
import { Session } from "../dist/debug/session.js";
import { scanModule } from "../dist/wasm/input.js";
import { assemble } from "../dist/wasm/text.js";

const USAGE = `usage: node bench/debug.js [--cpu-time] [PROGRAM.wasm[=PLACE]...]
  PROGRAM      times steps from its start, or from PLACE; without any, steps back in a long run
  --cpu-time   counts only the time that this process gets, for a busy machine`;
const STEPS = 100;

/** A turn has one call and a write to a random place in 64 MB. */
const LONG_RUN = `(module (memory (export "memory") 1024)
  (func $mix (param $x i32) (result i32)
    (i32.store (i32.shr_u (i32.and (local.get $x) (i32.const -256)) (i32.const 6)) (local.get $x))
    (i32.add (i32.mul (local.get $x) (i32.const 1103515245)) (i32.const 12345)))
  (func (export "turns") (param $left i32) (local $x i32)
    (loop (local.set $x (i32.xor (call $mix (local.get $x)) (local.get $left)))
      (br_if 0 (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
    unreachable))`;
const INSTRUCTIONS_IN_TURN = 22;

/** The result runs a command, and gives its milliseconds. */
function open(bytes, invocation) {
  const session = new Session(scanModule(bytes, "the program"), {
    invocation,
    wasi: { args: ["program"] },
    readSource: () => undefined,
    write() {},
    output() {},
    complain([{ message }]) {
      throw new Error(message);
    },
  });
  const time = (line) => {
    const began = performance.now();
    execute(session, line);
    return Math.round(performance.now() - began);
  };
  return Object.assign(time, { session });
}

function repeated(time, command) {
  const times = [];
  do times.push(time(command));
  while (times.length < STEPS && time.session.selected);
  times.sort((left, right) => left - right);
  return { count: times.length, "median ms": times[times.length >> 1], "worst ms": times.at(-1) };
}

function timeSteps(argument) {
  const [path, place] = argument.split("=");
  const [bytes, began] = [readFileSync(path), performance.now()];
  const time = open(bytes);
  for (const line of place ? [`tbreak ${place}`, "run"] : ["start"]) time(line);
  console.log(
    `${path}, ${(bytes.length / 1e6).toFixed(1)} MB, stops after ${Math.round(performance.now() - began)} ms.`,
  );
  const commands = ["step", "reverse-step", "stepi", "reverse-stepi", "next", "reverse-next"];
  console.table(Object.fromEntries(commands.map((command) => [command, repeated(time, command)])));
}

function timeStepsBack(instructions) {
  const args = [String(Math.ceil(instructions / INSTRUCTIONS_IN_TURN))];
  const time = open(assemble({ name: "long.wat", text: LONG_RUN }), { name: "turns", args });
  const row = { "run ms": time("run"), "first step back ms": time("reverse-stepi") };
  const later = repeated(time, "reverse-stepi");
  const megabytes = Math.round(time.session.run.history.checkpoints.bytes / 2 ** 20);
  return {
    ...row,
    "later, median": later["median ms"],
    "later, worst": later["worst ms"],
    "checkpoints MB": megabytes,
  };
}

const programs = process.argv.slice(2).filter((each) => each !== "--cpu-time");
// The debugger spaces its checkpoints by this clock too.
if (process.argv.includes("--cpu-time"))
  performance.now = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part) / 1000;
if (programs.some((each) => each.startsWith("-"))) console.error(USAGE);
else if (programs.length > 0) programs.forEach(timeSteps);
else
  console.table(
    Object.fromEntries(
      [1e6, 1e9, 4e9].map((count) => [`${count.toExponential()} instructions`, timeStepsBack(count)]),
    ),
  );
