// whamm_core on its own, with a state image in its memory and a WASI that collects what is written.
import encoded from "#core";
import { StateImage } from "../../src/compiler/codegen/state-image.js";
import { HEADER_ADDRESS } from "../../src/state/abi.js";

const module = new WebAssembly.Module(Buffer.from(encoded, "base64"));
const BASE = 8192;

export const SEEDED = { seed: 20, numRuns: 100 };

/** `build` fills the state image. What it returns is passed to `finish`, and comes back with the core. */
export function startCore(build = () => ({}), wasi = {}) {
  const stateImage = new StateImage(BASE);
  const built = build(stateImage) ?? {};
  const { segments, end } = stateImage.finish(built);
  const writes = [];
  const view = () => new DataView(core.memory.buffer);
  const bytes = (address, length) => Buffer.from(core.memory.buffer, address, length);

  function fd_write(fd, vectors, count, written) {
    const [start, length] = [0, 4].map((field) => view().getUint32(vectors + field, true));
    const { errno = 0, accepted = length } = wasi.write?.(length, fd, count) ?? {};
    if (errno === 0) writes.push(Buffer.from(bytes(start, accepted)));
    view().setUint32(written, accepted, true);
    return errno;
  }

  function clock_time_get(clock, precision, time) {
    view().setBigUint64(time, wasi.time ?? 0n, true);
    return clock === 1 && wasi.time ? 0 : 28;
  }

  const core = new WebAssembly.Instance(module, { wasi_snapshot_preview1: { fd_write, clock_time_get } })
    .exports;
  core.memory.grow(Math.max(0, Math.ceil(end / 65536) - 1));
  for (const segment of segments) bytes(segment.address, segment.bytes.length).set(segment.bytes);

  const text = (address) => bytes(address + 4, view().getUint32(address, true)).toString();
  function intern(content) {
    const data = Buffer.from(content);
    const buffer = core.scratch(data.length);
    bytes(buffer, data.length).set(data);
    return core.str_intern(buffer, data.length);
  }
  function printed(action) {
    action();
    return text(core.take_output());
  }
  const exports = {
    "whamm:snapshot": () => (core.settle(), HEADER_ADDRESS),
    "whamm:load": (address) => view().getInt32(address, true),
    "whamm:reset": core.reset,
    "whamm:take-output": core.take_output,
  };
  const add = (counter, amount) =>
    view().setBigInt64(counter, view().getBigInt64(counter, true) + amount, true);
  return { ...built, core, segments, instance: { exports }, writes, view, bytes, text, intern, printed, add };
}
