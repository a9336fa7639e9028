// Random programs that call, and leave, in every way, and a host that calls back, throws and catches.
import { toBinary } from "../../../src/wasm/input.js";
import { randomOf } from "../fuzz/seeds.js";

const FUNCTIONS = 6;
/** Their fids follow those of the imports `seen`, `back` and `refuse`. */
const FIRST_FID = 3;
/** The first slots hold the functions that have one, after a null. */
const SLOT = { empty: 0, back: 5, mistyped: 6, foreign: 7, planted: 8, beyond: 99 };
const IN_TABLE = [1, 2, 3, 4];
const EXPORTED = [0, 1, 5];

/** `f2` returns at once, and each `call $f3` calls `f4`. With `baked` the program itself does so. */
export const MANIPULATOR = `
  wasm:func:entry / fname == "f2" / { return_early(); }
  wasm:opcode:call:alt / target_fn_name == "f3" / { alt_call_by_name("f4"); }`;

export function randomProgram(seed, { baked } = {}) {
  const random = randomOf(seed);
  const pick = (choices) => choices[random(choices.length)];
  const [isOpen, handler] = [random(4) > 0, pick([undefined, "legacy", "exnref"])];
  const usesReferences = random(2) === 0;

  function statement(self, nesting) {
    const tail = random(5) === 0 ? "return_" : "";
    const callee = random(FUNCTIONS);
    const through = (slot, type = "") => `(${tail}call_indirect ${type} (i32.const ${slot}))`;
    const caught = (code) =>
      handler === "legacy" ? `try ${code} catch_all end` : `(block (try_table (catch_all 0) ${code}))`;
    const direct = () => `(${tail}call $f${baked && callee === 3 && !tail ? 4 : callee})`;
    const kinds = [
      direct,
      direct,
      () => through(pick(IN_TABLE)),
      () => `(${tail}call $back)`,
      () => through(SLOT.back),
      () => `(if (i32.eqz (i32.rem_u (global.get $left) (i32.const 5))) (then ${pick(failures)}))`,
      usesReferences && (() => `(${tail}call_ref $plain (ref.func $f${pick(IN_TABLE)}))`),
      isOpen && (() => `(i32.const 0) ${through(SLOT.foreign, "(param i32)")}`),
      isOpen && (() => through(SLOT.planted)),
      handler && (() => caught("(call $refuse)")),
      handler && nesting < 2 && (() => caught(statement(self, nesting + 1) + statement(self, nesting + 1))),
    ];
    const failures = [
      "unreachable",
      through(pick([SLOT.empty, SLOT.mistyped, SLOT.beyond])),
      ...(handler ? ["(throw $oops)", "(throw $oops)"] : []),
      "(call $refuse)",
    ];
    return `(global.set $from (i32.const ${FIRST_FID + self})) ${pick(kinds.filter(Boolean))()}`;
  }

  const functions = Array.from({ length: FUNCTIONS }, (_, self) => {
    const body = Array.from({ length: 1 + random(3) }, () => statement(self, 0)).join("\n");
    return `(func $f${self} ${EXPORTED.includes(self) ? `(export "f${self}")` : ""}
      (if (global.get $traces) (then (call $seen)))
      ${baked && self === 2 ? "return" : ""}
      (if (i32.eqz (global.get $left)) (then return))
      (global.set $left (i32.sub (global.get $left) (i32.const 1)))
      ${body})`;
  });
  return `(module (type $plain (func))
    (import "env" "seen" (func $seen)) (import "env" "back" (func $back)) (import "env" "refuse" (func $refuse))
    ${handler ? "(tag $oops)" : ""}
    (table ${isOpen ? '(export "table")' : ""} 9 funcref)
    (elem (i32.const 1) ${IN_TABLE.map((each) => `$f${each}`).join(" ")} $back $mistyped)
    ${["left", "from", "traces"].map((name) => `(global $${name} (export "${name}") (mut i32) (i32.const 0))`).join(" ")}
    ${functions.join("\n")}
    (func $mistyped (param f64)))`;
}

/** As Emscripten's `addFunction` makes it. */
export const ADAPTER = new WebAssembly.Module(
  await toBinary('(module (import "e" "f" (func (param i32))) (export "f" (func 0)))', "adapter"),
);

export const asWasmFunction = (f) => new WebAssembly.Instance(ADAPTER, { e: { f } }).exports.f;

/** The program's functions on the engine's stack, outermost first. */
function engineStack() {
  const { stackTraceLimit, prepareStackTrace } = Error;
  Object.assign(Error, { stackTraceLimit: Infinity, prepareStackTrace: (_, frames) => frames });
  const frames = new Error().stack;
  Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  return frames.flatMap((frame) => /^\$?(f\d)$/.exec(frame.getFunctionName())?.[1] ?? []).reverse();
}

/** The same seed gives the same behaviour. It keeps its own account of the calls that cross. */
export class RandomHost {
  /** For each function that starts while `traces` is set: the engine's stack, and the caller's fid. */
  entries = [];
  crossings = {};

  constructor(seed, watched) {
    Object.assign(this, { random: randomOf(~seed), watched });
    const seen = () => this.entries.push({ stack: engineStack(), from: this.exports.from.value });
    const back = () => this.account("import back", () => this.callBack(true));
    this.imports = { env: { seen, back, refuse: () => this.account("import refuse", () => this.refuse()) } };
  }

  account(name, call) {
    const counts = (this.crossings[name] ??= { calls: 0, failures: 0 });
    counts.calls++;
    try {
      call();
    } catch (thrown) {
      counts.failures++;
      throw thrown;
    }
  }

  refuse() {
    throw new Error("refused");
  }

  enter(catches) {
    const { exports, random } = this;
    const slot = exports.table && random(2) ? IN_TABLE[random(IN_TABLE.length)] : undefined;
    const name = `f${slot ?? EXPORTED[random(EXPORTED.length)]}`;
    exports.from.value = -1;
    try {
      this.account(`export ${name}`, slot ? exports.table.get(slot) : exports[name]);
    } catch (thrown) {
      if (!catches) throw thrown;
    }
  }

  /** The module alone cannot see a trap pass through an import, nor an exception from a function in its table. */
  callBack(isImport) {
    const { random, watched } = this;
    for (let left = random(4); left > 0; left--) this.enter(!watched || random(2) === 0);
    if ((watched || isImport) && random(6) === 0) this.refuse();
  }

  run({ exports, guard = (fn) => fn }, traces) {
    this.exports = exports;
    exports.traces.value = Number(traces);
    exports.table?.set(SLOT.foreign, asWasmFunction(guard(() => this.callBack())));
    exports.table?.set(SLOT.planted, exports.f5);
    for (let round = 0; round < 8; round++) {
      exports.left.value = 25;
      this.enter(true);
    }
  }
}
