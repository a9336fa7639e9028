// Random programs that always end, with loops, branches, calls and exceptions, and random monitors for them.
import fc from "fast-check";

const next = "(global.set $x (i32.add (i32.mul (global.get $x) (i32.const 1103515245)) (i32.const 12345)))";
const bits = (mask) =>
  `(block (result i32) ${next} (i32.and (i32.shr_u (global.get $x) (i32.const 16)) (i32.const ${mask})))`;

/** These trap now and then, next to accesses that look alike and cannot. */
const HAZARDS = [
  `(drop (i32.div_u (i32.const 1) ${bits(15)}))`,
  `(if (i32.eqz ${bits(31)}) (then (unreachable)))`,
  `(local.set $p (i32.sub (i32.const 65536) ${bits(60)}))`,
  "(local.set $p (i32.add (local.get $p) (i32.const 16)))",
  "(drop (i32.load (local.get $p)))",
  "(i32.store offset=4 (local.get $p) (i32.const 1))",
  `(i32.store (local.tee $p (i32.sub (i32.const 65536) ${bits(28)})) (i32.load (i32.sub (i32.const 65536) ${bits(28)})))`,
  `(drop (i32.atomic.rmw.add (i32.eqz ${bits(7)}) (i32.const 0)))`,
  `(drop (i32.trunc_f32_s (f32.div (f32.const 1) (f32.convert_i32_u ${bits(7)}))))`,
  `(memory.fill (i32.const 65535) (i32.const 0) (i32.add (i32.const 1) (i32.eqz ${bits(7)})))`,
  `(drop (table.get (i32.mul (i32.const 9) (i32.eqz ${bits(7)}))))`,
  `(if (i32.eqz ${bits(15)}) (then (call_indirect (i32.const 9))))`,
  `(drop (array.get $a (array.new_default $a ${bits(7)}) (i32.const 0)))`,
  `(drop (ref.as_non_null (select (result funcref) (ref.func $f0) (ref.null func) ${bits(7)})))`,
  "(call $callBack)",
];

/** Labels 0 to `labels - 1` lead forwards. `more` are further statements to choose from. */
function statements(depth, labels, callees, more) {
  const label = fc.nat(labels - 1);
  const simple = [
    fc.constantFrom(
      "(nop)",
      next,
      "(i32.store (i32.const 8) (global.get $x))",
      `(drop (i32.load ${bits(12)}))`,
      "(call $observe)",
    ),
    ...more,
    fc.constant(`(drop (block (result i32) (drop (br_if 0 (i32.const 1) ${bits(1)})) (i32.const 2)))`),
    label.map((to) => `(br_if ${to} ${bits(1)})`),
    label.map((to) => `(if ${bits(1)} (then (br ${to + 1}) (nop)))`),
    fc.tuple(label, label).map(([one, other]) => `(block (br_table 0 ${one + 1} ${other + 1} ${bits(3)}))`),
    fc.constantFrom(
      `(if (i32.eqz ${bits(7)}) (then (return)))`,
      `(if (i32.eqz ${bits(7)}) (then (throw $e)))`,
    ),
    ...(callees > 0
      ? [
          fc
            .nat(callees - 1)
            .chain((callee) =>
              fc.constantFrom(`(call $f${callee})`, `(call_indirect (i32.const ${callee}))`),
            ),
        ]
      : []),
  ];
  const inner = (count) => statements(depth - 1, count, callees, more);
  const nested =
    depth === 0
      ? []
      : [
          inner(labels + 1).map((body) => `(block ${body})`),
          fc
            .tuple(inner(labels + 1), inner(labels + 1))
            .map(([then, otherwise]) => `(if ${bits(1)} (then ${then}) (else ${otherwise}))`),
          inner(1).map((body) => `(loop (block ${body}) (br_if 0 ${bits(1)}))`),
          inner(1).map((body) => `(block (loop (br_if 1 ${bits(1)}) (block ${body}) (br 0)))`),
          inner(labels + 2).map((body) => `(block (try_table (catch $e 0) ${body}))`),
        ];
  return fc.array(fc.oneof(...simple, ...nested), { maxLength: 4 }).map((list) => list.join(" "));
}

const programsWith = (more, prelude = "") =>
  fc.tuple(...[0, 1, 2].map((callees) => statements(2, 1, callees, more))).map(
    (bodies) => `(module (import "host" "observe" (func $observe)) (import "host" "callBack" (func $callBack))
    (type $a (array i32)) (export "leaf" (func $f0)) (memory 1) (tag $e) (global $x (mut i32) (i32.const 1)) (table funcref (elem $f0 $f1 $f2))
    ${bodies.map((body, at) => `(func $f${at} (local $p i32) ${prelude} ${body})`).join("\n")}
    (func (export "run") (result i32) (local i32)
      (loop (block (try_table (catch $e 0) (call $f2)))
        (br_if 0 (i32.lt_u (local.tee 0 (i32.add (local.get 0) (i32.const 1))) (i32.const 6))))
      (global.get $x)))`,
  );

export const programs = programsWith([]);
export const trappingPrograms = programsWith(HAZARDS.map((text) => fc.constant(text)));

/** Each function has more counters than may be globals. */
export const crowdedPrograms = programsWith([], `(if ${bits(1)} (then (nop)))`.repeat(300));

const RULES = [
  "opcode:*:before",
  "opcode:*:after",
  "opcode:*:entry",
  "opcode:*:exit",
  "opcode:*:at_target",
  "opcode:i32.*:before",
  "opcode:call:before",
  "opcode:end:after",
  "block:start",
  "block:end",
  "run:start",
  "func:entry",
  "func:exit",
  "func:unwind",
];

/** `#` stands for a suffix that keeps the names of two monitors apart. */
const BODIES = [
  "{ total#++; }",
  "{ total# += 3; small# += 7; other#--; }",
  "{ report var n#: u32; n#++; }",
  "{ report var n#: u8 = 250; n# += 2; total#++; }",
  "{ report var seen#: bool; seen# = true; }",
  "{ report var last#: u64; last# = total#; }",
  "{ keys#[fid]++; keys#[pc % 3] += 2; }",
  "{ total# = total# * 3 + (pc as u64); }",
  "/ total# % 2 == 0 / { report var n#: u32; n#++; other#++; }",
  "{ other# += keys#[1] as i32; }",
  "{ total#++; bump#(); }",
  "{ stacks#[stack] += 2; total#++; }",
];

const WITH_VALUES = [
  "opcode:i32.add:after { other# = other# * 31 + res0 - arg1; }",
  "opcode:i32.and:before { other# = other# * 31 + arg1; }",
  "opcode:global.get:after { other# ^= res0; }",
  "opcode:if|br_if:before { report var taken#: u32; taken# += (arg0 != 0) as u32; }",
  "opcode:if|br_if:before { report var yes#: u8 = 9; report var no#: i64; if (arg0 == 0) { no#--; } else { yes# += 100; } }",
  "opcode:if|br_if:before { report var all#: u32; report var yes#: u32; var way = arg0 as bool; all#++; yes# += way as u32; }",
  "opcode:if:after { keys#[arg0]++; }",
  "opcode:i32.load:after { keys#[effective_addr]++; }",
  "opcode:drop(arg0: i32):before { other# += arg0; }",
  "opcode:drop(arg0: u32):before { keys#[arg0 & 7]++; }",
  "opcode:br_table:before { report var slots#: map<u32, u32>; slots#[target]++; }",
  "opcode:call_indirect:before { keys#[resolved_fid as u32]++; }",
];

/** Updates that are worked out from the flow of control, at the places that it knows. */
const COUNTING = fc
  .tuple(
    fc.constantFrom("opcode:*:before", "opcode:*:after", "opcode:i32.*:before", "block:start", "block:end"),
    fc.constantFrom(...BODIES.slice(0, 5)),
  )
  .map((parts) => parts.join(" "));

/** These trap by themselves, or make the program trap where its own code cannot. */
const TRAPPING = [
  "opcode:i32.and:after { total#++; other# += 1 / (res0 ^ 5); total# += 2; }",
  "opcode:i32.and:after / 1 / (res0 ^ 6) == 0 / { other#++; }",
  "opcode:br_if:before { other# += load_i32(((global0 as u32) >> 20) as u64 + 61700); }",
  "opcode:i32.store:before { if ((global0 & 0x70000) == 0) { addr = 70000; } }",
  'opcode:i32.and:after { if (res0 == 3) { trap("three"); } }',
];

const probes = fc.oneof(
  COUNTING,
  {
    weight: 3,
    arbitrary: fc
      .tuple(fc.constantFrom(...RULES), fc.constantFrom(...BODIES))
      .map((parts) => parts.join(" ")),
  },
  fc.constantFrom(...WITH_VALUES),
);

const VARIABLES = `report var total#: u64; report var small#: u8; report var other#: i32; report var keys#: map<u32, u32>;
  report var stacks#: map<stack, u32>;`;

/** Functions from a suffix to a script. */
const monitorsOf = (lists) =>
  lists.map((list) => {
    const bump = list.some((probe) => probe.includes("bump")) ? "fn bump#() { small# += total# as u8; }" : "";
    const text = [VARIABLES, bump, ...list.map((probe) => `wasm:${probe}`)].join("\n");
    return Object.assign((suffix) => text.replaceAll("#", suffix), { toString: () => text });
  });

export const monitors = monitorsOf(fc.array(probes, { minLength: 1, maxLength: 3 }));

/** Each counts all over the program, in one of the ways that are merged. */
export const trapMonitors = monitorsOf(
  fc
    .tuple(
      fc.constantFrom("opcode:*:before", "opcode:*:after", "opcode:i32.*:before"),
      fc.constantFrom(
        ...BODIES.slice(0, 5),
        BODIES[0],
        "{ keys#[fid]++; }",
        "{ stacks#[stack]++; }",
        BODIES.at(-1),
        "{ stacks#[stack]++; keys#[pc % 3]++; }",
      ),
      fc.array(fc.oneof(probes, fc.constantFrom(...TRAPPING)), { maxLength: 2, size: "xsmall" }),
    )
    .map(([rule, body, others]) => [`${rule} ${body}`, ...others]),
);
