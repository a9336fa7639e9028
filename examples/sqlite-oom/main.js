// Makes malloc fail inside SQLite, without rebuilding it, to see how it copes.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { instrument } from "whamm-ts";
import { readReport } from "whamm-ts/host";

// The debug build of sql.js exports malloc under that name.
const require = createRequire(import.meta.url);
const initSqlJs = require("sql.js/dist/sql-wasm-debug.js");

const { wasm } = await instrument({
  app: readFileSync(require.resolve("sql.js/dist/sql-wasm-debug.wasm")),
  script: readFileSync(new URL("../../probes/faults.mm", import.meta.url), "utf8"),
  parameters: { fail: "malloc", value: "0" },
});

let instance;
const SQL = await initSqlJs({
  instantiateWasm(imports, done) {
    WebAssembly.instantiate(wasm, imports).then((result) => {
      instance = result.instance;
      instance.exports.set_armed(0);
      done(instance, result.module);
    });
    return {};
  },
});

const database = new SQL.Database();
const statement = database.prepare("SELECT length(randomblob(100000))");

function attempt(label) {
  try {
    statement.reset();
    statement.step();
    console.log(`${label}: ${statement.get()}`);
  } catch (error) {
    console.log(`${label}: ${error.message}`);
  }
}

attempt("before");
instance.exports.set_armed(1);
attempt("while malloc fails");
instance.exports.set_armed(0);
attempt("after");

for (const { name, value } of readReport(instance)) console.log(`${name}: ${value}`);
