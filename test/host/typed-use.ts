// Only type-checked, by types.check.js.
import type { Meter } from "@opentelemetry/api";
import { hostFunction, instantiate, observeReport } from "whamm-ts/host";

export async function use(meter: Meter, wasm: Uint8Array): Promise<void> {
  const peek = hostFunction({ params: ["u64", "str"], result: "bool" }, (address, text, memory) => {
    return memory.load("i64", address + 1n) === 0n && text.startsWith("a");
  });
  const note = hostFunction({ params: ["stack"] }, (stack) => console.log(stack.join()));
  // @ts-expect-error A `u64` is a bigint.
  hostFunction({ params: [], result: "u64" }, () => 1);
  // @ts-expect-error A `str` is no number.
  hostFunction({ params: ["str"] }, (text: number) => text);
  observeReport(
    meter,
    await instantiate(wasm, { libraries: { mine: { peek, note, plain: (x: number) => x } } }),
  );
}
