// The session of a debugger's thread.
import { LARGEST_STACK } from "../../debug/machine/machine.js";
import { Session, type SessionSettings } from "../../debug/session.js";
import { sourceFilesUnder } from "../../files/source-files.js";
import type { ThreadSettings } from "./index.js";
import { readRecording } from "../../replay/file.js";
import { withDebugFile } from "../../symbols/debug-file.js";
import { scanModule } from "../../wasm/input.js";

export function openSession(
  settings: ThreadSettings,
  frontEnd: Omit<SessionSettings, "readSource">,
): Session {
  const app = scanModule(settings.bytes, settings.label);
  return new Session(
    { ...app, module: withDebugFile(app.module, settings.debugFile) },
    {
      ...settings,
      ...frontEnd,
      recording: settings.recording && readRecording(settings.recording, settings.label),
      room: LARGEST_STACK,
      readSource: sourceFilesUnder(settings.sourceRoots).read,
    },
  );
}
