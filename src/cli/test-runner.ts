// What `exec` has Cargo and Go run for each test binary: test-runner.js TOOLCHAIN SESSION APP ARG...
import { basename, join } from "node:path";
import { onlyMatcher } from "../compiler/events/glob.js";
import { readInput } from "../files/input-file.js";
import { announceBinary, grantsOf, readOptions } from "../operations/test-runner.js";
import { holdsComponent } from "../wasm/component/text.js";
import { runInTerminal } from "./running.js";
import { succeeds } from "./terminal/streams.js";

async function runBinary([toolchain, session, path, ...args]: readonly string[]): Promise<void> {
  const name = basename(path);
  // Go builds in a new folder each time, which would never be found in the cache.
  const app = { ...readInput(path), path: name };
  const { only, record: folder, ...probing } = readOptions(session);
  const isChosen = onlyMatcher(only)(name);
  const isRecorded = isChosen && folder !== undefined && !holdsComponent(app.bytes);
  const record = isRecorded ? join(folder, `${basename(name, ".wasm")}.${process.pid}.wrec`) : undefined;
  const send = announceBinary(session, path);
  const result = await runInTerminal({ ...(isChosen && probing), ...grantsOf(toolchain), app, args, record });
  const { hasReport, rows, modules, text, diagnostics } = result;
  send({ hasReport, rows, modules, text, diagnostics, recording: record });
  process.exitCode = result.status;
}

if (!(await succeeds(() => runBinary(process.argv.slice(2))))) process.exitCode = 1;
