// Runs the checker alone, against small libraries.
import { DiagnosticLog, WhammError } from "../../../src/diagnostics/diagnostic.js";
import { checkScripts } from "../../../src/compiler/script/check/index.js";

function library(signatures) {
  const types = (text) => text.split(" ").filter(Boolean);
  const entries = Object.entries(signatures).map(([name, text]) => {
    const [params, results] = text.split("->").map(types);
    return [name, { params, results }];
  });
  return { functions: new Map(entries), hasMemory: true };
}

const libraries = new Map([
  [
    "whamm_core",
    library({
      puti32: "i32 ->",
      shadow_get: "i32 i64 -> i32",
      shadow_fill: "i32 i64 i32 i64 ->",
      shadow_copy: "i32 i64 i32 i64 i64 ->",
    }),
  ],
  ["lib", library({ add: "i32 i32 -> i32", pair: "-> i32 f64", reset: "->" })],
]);

/** The program, if there is no error, and the diagnostics. Any exception but a `WhammError` passes through. */
export function check(scripts, parameters = {}) {
  const log = new DiagnosticLog();
  const sources = [scripts].flat().map((text, at) => ({ name: `script${at}.mm`, text }));
  try {
    const program = checkScripts(sources, { libraries, parameters, log });
    return { program, diagnostics: log.all };
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    return { diagnostics: error.diagnostics };
  }
}

export const messages = (scripts, parameters) =>
  check(scripts, parameters).diagnostics.map(({ message }) => message);
