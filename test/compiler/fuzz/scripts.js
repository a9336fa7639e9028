// Scripts that only watch. Variables of one name must have one value, whichever script holds them.
const COUNTS = `
  report var instructions: u64;
  report var by_opcode: map<str, u64>;
  wasm:opcode:*:before { instructions++; by_opcode[opname]++; report var here: u64; here++; }
  report var completed: u64;
  wasm:opcode:*:after { completed++; }`;

const BLOCKS = `
  report var starts: u64;
  report var ends: u64;
  report var inside: u64;
  report var arrivals: u64;
  wasm:block:start { starts++; report var seen: bool; seen = true; }
  wasm:block:end { ends++; }
  wasm:opcode:*:entry { inside += 3; }
  wasm:opcode:*:exit { inside += 1000; }
  wasm:opcode:br|br_if|br_table:at_target { arrivals++; }`;

const CALLS = `
  report var unfinished: i64;
  report var entries: u64;
  frame var was_entered: bool;
  wasm:func:entry { entries++; unfinished++; was_entered = true; }
  wasm:func:exit / was_entered / { unfinished--; }
  wasm:func:unwind / was_entered / { unfinished--; }`;

/** Blocks and jumps have no results that a probe can name. */
const PRODUCERS = "wasm:opcode:*.*|call*|*select";

const fold = (rule, name) =>
  ["i32", "i64", "f32", "f64"]
    .map((type) => {
      const bits = type[0] === "f" ? `${type}_bits(${name})` : name;
      const value = type[0] === "f" ? `(${name} == ${name} ? ${bits} as u64 : 0)` : `${bits} as u64`;
      return `${rule.replace("@", `(${name}: ${type})`)} { digest = digest * 31 + ${value}; }`;
    })
    .join("\n");

const VALUES = `
  report var digest: u64;
  ${fold("wasm:opcode:*@:before", "arg0")}
  ${fold("wasm:opcode:*@:before", "arg2")}
  ${fold(`${PRODUCERS}@:after`, "arg1")}
  ${fold(`${PRODUCERS}@:after`, "res0")}
  ${fold("wasm:func@:exit", "result0")}`;

const WRITES = `
  wasm:opcode:*:before { arg0 = arg0; }
  wasm:opcode:*:before { arg1 = arg1; }
  ${PRODUCERS}:after { res0 = res0; }
  wasm:func<T: numeric>(result0: T):exit { result0 = result0; }
  wasm:func:entry { param0 = param0; }`;

const NEVER_REPLACED = `
  export var armed: bool;
  wasm:opcode:*:alt / armed && opname != "else" / { trap("replaced"); }
  wasm:opcode:*:before / armed / { return_early(); }`;

const ALL = COUNTS + BLOCKS + CALLS + VALUES;

/** As options of `instrument`. */
export const VARIANTS = Object.entries({
  counts: { script: COUNTS },
  blocks: { script: BLOCKS },
  calls: { script: CALLS },
  values: { script: VALUES },
  writes: { script: WRITES },
  "idle alternatives": { script: NEVER_REPLACED + COUNTS + CALLS },
  all: { script: ALL },
  "all, unmerged": { script: ALL, optimize: false },
}).map(([name, options]) => [name, { ...options, script: `@optional_probes;${options.script}` }]);
