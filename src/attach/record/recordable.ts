// The part of a build that `--record` adds.
import { MANIPULATION_REFUSAL, prepareRecording } from "../../replay/record/prepare.js";
import type { Build } from "../protocol.js";

export function recordable(
  original: Uint8Array,
  { wasm, changesProgram }: { readonly wasm: Uint8Array; readonly changesProgram: boolean },
): { readonly wasm: Uint8Array; readonly recording: Build["recording"] } {
  const prepared = changesProgram ? { refusal: MANIPULATION_REFUSAL } : prepareRecording(original, wasm);
  return "refusal" in prepared
    ? { wasm, recording: prepared }
    : { wasm: prepared.wasm, recording: prepared.plan };
}
