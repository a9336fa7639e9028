// The places where Wasm is not counted under `whamm serve`, as the user is told of them.

export const GAPS = {
  frame:
    "a frame has no hook, so Wasm in it is not counted: it was made from a blob, a data address or markup in a script",
  worker: "a worker has no hook, so Wasm in it is not counted: the page may not read the worker's script",
  serviceWorker: "a service worker runs Wasm, which is not counted",
  earlierServiceWorker:
    "a service worker of an earlier visit may answer in place of this server, and its pages are not counted: unregister it, or choose another port",
  earlierTab:
    "a tab of an earlier `serve` on this port is still open, and is not counted: open the new address in it",
  foreignRequest:
    "a request of a sandboxed frame or of another site was refused, so Wasm that it would have loaded is not counted",
  utf16: "a page in UTF-16 has no hook, so its Wasm is not counted",
  encoding: "a page or worker is compressed in an unknown way, so it has no hook and its Wasm is not counted",
} as const;

export type Gap = keyof typeof GAPS;
