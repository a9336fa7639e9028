// A memory's bytes, without a new view for each event.

const views = new WeakMap<WebAssembly.Memory, Uint8Array>();

export function viewOf(memory: WebAssembly.Memory): Uint8Array {
  let view = views.get(memory);
  // Growth leaves the old view empty.
  if (!view?.length) views.set(memory, (view = new Uint8Array(memory.buffer)));
  return view;
}
