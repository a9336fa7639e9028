// Drives a session in this thread.
import { renderDiagnostic } from "../../src/diagnostics/render.js";
import { complete, execute } from "../../src/debug/commands/index.js";
import { PROBE_SETTINGS } from "../../src/debug/probes/settings.js";
import { Session } from "../../src/debug/session.js";
import { instrument } from "../../src/index.js";
import { scanModule } from "../../src/wasm/input.js";
import { assemble } from "../../src/wasm/text.js";

/**
 * `app` is text or bytes, and `invoke` what follows `--invoke`. The result takes commands, and gives what the last one
 * printed, errors included.
 */
export function debug(app, invoke, settings = {}) {
  const bytes = typeof app === "string" ? assemble({ name: "app.wat", text: app }) : app;
  const [name, ...args] = invoke?.split(" ") ?? [];
  let printed = "";
  const session = new Session(scanModule(bytes, "app.wasm"), {
    invocation: name && { name, args },
    readSource: () => undefined,
    write: (text) => (printed += text),
    complain: (diagnostics) => (printed += diagnostics.map(renderDiagnostic).join("")),
    ...settings,
  });
  const send = (...lines) => {
    for (const line of lines) {
      printed = "";
      execute(session, line);
    }
    return printed.trimEnd();
  };
  return Object.assign(send, { session, complete: (line) => complete(session, line)[0] });
}

/** The settings by which `debug` runs `app` with probes. */
export async function withProbes(app, script, options) {
  const { wasm } = await instrument({ app, script, report: false, ...PROBE_SETTINGS, ...options });
  return { instrumented: wasm };
}

/** `total(n)` sums 100 / i for i from n down to 0, and so ends in a division by zero. */
export const SHARES = `(module
  (memory (export "memory") 1)
  (data (i32.const 32) "hi\\00\\1b[2J\\00")
  (global $calls (mut i32) (i32.const 0))
  (global $scale f64 (f64.const 1.5))
  (func $share (param $whole i32) (param $parts i32) (result i32)
    (global.set $calls (i32.add (global.get $calls) (i32.const 1)))
    (i32.div_s (local.get $whole) (local.get $parts)))
  (func $total (export "total") (param $n i32) (result i32) (local $sum i32) (local i64)
    (loop $next
      (local.set $sum (i32.add (local.get $sum) (call $share (i32.const 100) (local.get $n))))
      (i32.store (i32.const 16) (local.get $sum))
      (br_if $next (i32.ge_s (local.tee $n (i32.sub (local.get $n) (i32.const 1))) (i32.const 0))))
    (local.get $sum)))`;
