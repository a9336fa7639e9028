// What the thread of `whamm dap` runs.
import { openSync } from "node:fs";
import { devNull } from "node:os";
import { resolve } from "node:path";
import { workerData } from "node:worker_threads";
import type { AdapterData } from "../../debug/adapter/messages.js";
import { serveEditor, type FrontEnd } from "../../debug/adapter/service.js";
import type { Session } from "../../debug/session.js";
import { statOf } from "../../files/input-file.js";
import type { ThreadSettings } from "./index.js";
import { openSession } from "./session.js";

const data = workerData as AdapterData<ThreadSettings>;
const { settings } = data;

function open(frontEnd: FrontEnd): Session {
  // The standard streams carry the protocol, so no call of the program's may reach them.
  const nowhere = openSync(devNull, "r+");
  const wasi = { ...settings.wasi, stdin: nowhere, stdout: nowhere, stderr: nowhere };
  const session = openSession({ ...settings, wasi }, frontEnd);
  if (settings.input !== undefined) session.restart();
  return session;
}

const pathOf = (file: string): string | undefined =>
  /^[\\/]{2}/.test(file)
    ? undefined
    : settings.sourceRoots.map((root) => resolve(root, file)).find((path) => statOf(path)?.isFile());

serveEditor(data, open, pathOf);
