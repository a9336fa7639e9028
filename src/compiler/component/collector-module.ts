// The core module that asks the instrumented modules of a component for their reports. Components cannot share
// memory, so each has a collector, and that asks the collector of the component instantiated before it.
import { COMPONENT_EXPORT, LOG_CHUNK, LOG_MARK } from "../../state/component.js";
import { HOST_EXPORT } from "../../state/exports.js";
import { STANDARD_ERROR, STANDARD_OUTPUT } from "../link/wasi-calls.js";
import { BUFFER_IMPORTS, COLLECTOR_TEXTS, constants, glueModule } from "./glue-layout.js";
import { LINE, RECEIVED, RETURNED, TEXT, when } from "./glue-layout.js";

export interface Collecting {
  /** It imports from each of these instances, under its position. */
  readonly instances: number;
  readonly hasPrevious: boolean;
  /** The number of instances in the whole of the outermost component. */
  readonly total: number;
  /** What it does when the outermost component's entry returns. */
  readonly ending?: "finish" | "print" | "log";
}

/** What `visit` takes. It gives a text, the rows printed so far, and the number of instances that it has reached. */
const TASKS = ["finish", "print", "rows", "reset", "output", "log"] as const;
type Task = (typeof TASKS)[number];

const TEXTS = constants(COLLECTOR_TEXTS, {
  open: '{"version":1,"rows":[',
  close: "]}",
  mark: `${LOG_MARK} `,
  incomplete:
    "warning: this report lacks the modules of components that could not be entered from where the program " +
    "ended\n  hint: `whamm run` reports on all\n",
});

const OWN_FUNCTIONS = {
  finish: [HOST_EXPORT.finish, ""],
  reset: [HOST_EXPORT.reset, ""],
  flush: [COMPONENT_EXPORT.flush, ""],
  print: [COMPONENT_EXPORT.print, "(param i32) (result i32)"],
  json: [COMPONENT_EXPORT.printJson, ""],
};

const code = (task: Task): string => `(i32.const ${TASKS.indexOf(task)})`;
const visit = (task: Task): string => `(drop (call $visit ${code(task)}))`;

/** Each line stands for itself, since the lines of requests that run at once are mixed. See src/report/service-log.ts. */
const LOGGING = `
  (global $identity (mut i64) (i64.const 0))
  (global $reports (mut i64) (i64.const 0))
  ;; Gives the address after the digits and a space.
  (func $hex (param $at i32) (param $value i64) (param $digits i32) (result i32) (local $digit i32)
    (i32.store8 (i32.add (local.get $at) (local.get $digits)) (i32.const 32))
    (i32.add (i32.add (local.get $at) (local.get $digits)) (i32.const 1))
    (loop $next
      (local.set $digits (i32.sub (local.get $digits) (i32.const 1)))
      (local.set $digit (i32.and (i32.wrap_i64 (local.get $value)) (i32.const 15)))
      (i32.store8 (i32.add (local.get $at) (local.get $digits))
        (i32.add (local.get $digit)
          (select (i32.const 48) (i32.const 87) (i32.lt_u (local.get $digit) (i32.const 10)))))
      (local.set $value (i64.shr_u (local.get $value) (i64.const 4)))
      (br_if $next (local.get $digits))))
  (func $copy (param $to i32) (param $from i32) (param $size i32) (result i32)
    (memory.copy (local.get $to) (local.get $from) (local.get $size))
    (i32.add (local.get $to) (local.get $size)))
  (func $log (local $at i32) (local $left i32) (local $size i32) (local $chunk i32) (local $after i32)
    (if (i64.eqz (global.get $reports)) (then (global.set $identity (call $random))))
    (global.set $reports (i64.add (global.get $reports) (i64.const 1)))
    (local.set $at (i32.load (call $report (i32.const 0))))
    (local.set $left (i32.load offset=4 (i32.const ${RETURNED})))
    (call $copy (i32.const ${LINE}) ${TEXTS.mark})
    (call $hex (global.get $identity) (i32.const 16))
    (local.set $chunk (call $hex (global.get $reports) (i32.const 8)))
    (loop $next
      (local.set $size
        (select (local.get $left) (i32.const ${LOG_CHUNK}) (i32.lt_u (local.get $left) (i32.const ${LOG_CHUNK}))))
      (local.set $after (call $copy (local.get $chunk) (local.get $at) (local.get $size)))
      (local.set $at (i32.add (local.get $at) (local.get $size)))
      (local.set $left (i32.sub (local.get $left) (local.get $size)))
      (i32.store8 (local.get $after) (i32.const 32))
      (local.set $after
        (call $hex (i32.add (local.get $after) (i32.const 1)) (i64.extend_i32_u (local.get $left)) (i32.const 8)))
      (i32.store8 (i32.sub (local.get $after) (i32.const 1)) (i32.const 10))
      (call $send (i32.const ${STANDARD_OUTPUT}) (i32.const ${LINE}) (i32.sub (local.get $after) (i32.const ${LINE})))
      (br_if $next (local.get $left))))`;

/** A probe on `wasm:end` may exit, which concludes again from within. */
const printingOnce = (total: number): string => `
  (if (global.get $printed) (then return))
  (global.set $printed (i32.const 1))
  (if (i32.lt_u (i32.load offset=12 (call $visit ${code("print")})) (i32.const ${Math.min(total, 2 ** 31 - 1)}))
    (then (call $send (i32.const ${STANDARD_ERROR}) ${TEXTS.incomplete})))`;

export function collectorModule({ instances, hasPrevious, total, ending }: Collecting): Uint8Array {
  const each = (text: (position: number) => string): string =>
    Array.from({ length: instances }, (_, position) => text(position)).join("\n");
  const all = (name: keyof typeof OWN_FUNCTIONS): string => each((position) => `(call $${name}${position})`);
  const imports = Object.entries(OWN_FUNCTIONS).map(([name, [exported, type]]) =>
    each((position) => `(import "${position}" "${exported}" (func $${name}${position} ${type}))`),
  );
  const logs = ending === "log" && instances > 0;
  // What was printed while calls were held back still waits in the host.
  const writeOut = `(call $write_out (i32.const ${STANDARD_OUTPUT}))`;
  const tasks: Record<Task, string> = {
    finish: all("finish") + writeOut,
    // The `exit` that follows may lead through this component, as with a virtual WASI.
    print: `(global.set $printed (i32.const 1)) (local.set $rows (local.get $rows) ${all("print")})`,
    rows: `(call $hold) ${all("json")} (call $release)`,
    reset: all("reset"),
    output: `${all("flush")} (local.set $start (i32.const ${TEXT}))`,
    log: when(logs, `${writeOut} (call $log)`),
  };
  const conclusions = {
    finish: visit("finish"),
    print: visit("finish") + printingOnce(total),
    log: visit("log"),
  };
  return glueModule(
    "collector",
    `${BUFFER_IMPORTS}
    (import "host" "conclusion" (table 1 1 funcref))
    (import "host" "printed" (global $printed (mut i32)))
    (import "host" "hold" (func $hold))
    (import "host" "release" (func $release))
    (import "host" "flush" (func $write_out (param i32)))
    (import "host" "append" (func $append (param i32 i32)))
    (import "host" "send" (func $send (param i32 i32 i32)))
    ${when(logs, `(import "host" "random" (func $random (result i64)))`)}
    ${when(hasPrevious, `(import "previous" "visit" (func $previous (param i32 i32)))`)}
    ${imports.join("\n")}
    ${TEXTS.segment}

    ;; The text is read as soon as we return, so its room is free again.
    (func $give (param $start i32) (result i32)
      (i32.store (i32.const ${RETURNED}) (local.get $start))
      (i32.store offset=4 (i32.const ${RETURNED}) (i32.sub (global.get $end) (local.get $start)))
      (global.set $end (local.get $start))
      (i32.const ${RETURNED}))

    (func $visit (export "visit") (param $task i32) (result i32) (local $start i32) (local $rows i32) (local $reached i32)
      (if (i32.eq (local.get $task) ${code("rows")}) (then ${all("flush")}))
      (local.set $start (global.get $end))
      ${when(
        hasPrevious,
        `(call $previous (local.get $task) (i32.const ${RECEIVED}))
        (local.set $rows (i32.load offset=8 (i32.const ${RECEIVED})))
        (local.set $reached (i32.load offset=12 (i32.const ${RECEIVED})))`,
      )}
      ${TASKS.map((task) => `(if (i32.eq (local.get $task) ${code(task)}) (then ${tasks[task]}))`).join("\n")}
      (i32.store offset=8 (i32.const ${RETURNED}) (local.get $rows))
      (i32.store offset=12 (i32.const ${RETURNED}) (i32.add (local.get $reached) (i32.const ${instances})))
      (call $give
        (select (local.get $start) (global.get $end)
          (i32.or (i32.eq (local.get $task) ${code("rows")}) (i32.eq (local.get $task) ${code("output")})))))

    (func $report (param $isWhole i32) (result i32) (local $start i32) (local $first i32)
      ${all("flush")}
      (local.set $start (global.get $end))
      (call $append ${TEXTS.open})
      (local.set $first (global.get $end))
      ${when(hasPrevious, `(if (local.get $isWhole) (then (call $previous ${code("rows")} (i32.const ${RECEIVED}))))`)}
      ${tasks.rows}
      ;; The first row has a comma too.
      (i32.store8 (local.get $first) (i32.const 32))
      (call $append ${TEXTS.close})
      (call $give (local.get $start)))
    ${when(logs, LOGGING)}

    (func $conclude ${ending ? conclusions[ending] : ""})
    (elem (i32.const 0) func $conclude)

    (func (export "read-report") (result i32) (call $report (i32.const 1)))
    (func (export "reset-report") ${visit("reset")})
    (func (export "print-report") ${visit("print")})
    (func (export "finish-probes") ${visit("finish")})
    (func (export "take-probe-output") (result i32) (call $visit ${code("output")}))`,
  );
}
