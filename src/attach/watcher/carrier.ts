// A compiled module does not give its bytes back, and may be sent to another thread. So the watcher compiles a shipped
// file as a "carrier": the same file, with the whole instrumented module in one more custom section.
import { concatenate, customSection } from "../../wasm/writer.js";
import { viewOf } from "../hook/buffers.js";
import { customSections } from "../hook/natives.js";
import { DIFFERENCE } from "./format.js";

/** Two sections: the instrumented module, and as JSON the options with which the program compiled the file. */
const CARRIED_SECTION = "whamm:carried";

/** Gives nothing unless the file is as the plugin wrote it. */
function instrumentedFrom(file: Uint8Array): Uint8Array | undefined {
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const wordsAt = (at: number, count: number): number[] =>
    Array.from({ length: count }, (_, word) => view.getInt32(at + 4 * word, true));
  const end = file.length - DIFFERENCE.trailerSize;
  if (end < 0) return undefined;
  const [mark, stepsSize, moduleSize, fileSize] = wordsAt(end, 4);
  if (mark !== DIFFERENCE.mark || fileSize !== file.length) return undefined;
  const module = new Uint8Array(moduleSize);
  for (let [at, from, done] = [end - stepsSize, 0, 0]; at < end;) {
    const [added, skipped, copied] = wordsAt(at, 3);
    module.set(file.subarray((at += DIFFERENCE.stepSize), (at += added)), done);
    module.set(file.subarray((from += skipped), (from += copied)), done + added);
    done += added + copied;
  }
  return module;
}

/** `source` and `options` are what the program wants compiled. Gives nothing if that is no shipped file. */
export function carrierOf(source: unknown, options: unknown): Uint8Array | undefined {
  const file = viewOf(source);
  const module = file && instrumentedFrom(file);
  if (!module) return undefined;
  const settings = new TextEncoder().encode(JSON.stringify(options ?? {}));
  return concatenate([file, ...[module, settings].map((each) => customSection(CARRIED_SECTION, each))]);
}

/** The arguments with which to compile the instrumented module. */
export function carriedBy(carrier: WebAssembly.Module): [bytes: Uint8Array, options: unknown] {
  const [module, settings] = customSections(carrier, CARRIED_SECTION);
  if (!module) throw new Error("it was compiled without the watcher, or changed after the build");
  return [new Uint8Array(module), JSON.parse(new TextDecoder().decode(settings))];
}
