// Traps and exceptions on their way between the debugger's frames and a recorded host.
import { JS_TAG } from "../../replay/interface.js";
import { HostError } from "../../replay/play/steps.js";
import { funcTypeAt, type WasmModule } from "../../wasm/module.js";
import { rawOfHostValue } from "../code/transfer.js";
import { FOREIGN, type Thrown } from "../machine/frame.js";
import type { Outcome } from "./outside.js";

export class Failures {
  /** The host may throw again what it has caught. */
  private readonly known = new WeakMap<object, Thrown>();

  constructor(
    private readonly module: WasmModule,
    private readonly tagAt: (index: number) => WebAssembly.Tag,
  ) {}

  private findTag(test: (tag: WebAssembly.Tag) => boolean): number {
    return this.module.tags.findIndex((_, index) => test(this.tagAt(index)));
  }

  private contentsOf(value: unknown): Pick<Thrown, "tag" | "payload"> {
    const { module } = this;
    if (!(value instanceof WebAssembly.Exception)) {
      const tag = this.findTag((each) => each === JS_TAG);
      return tag < 0 ? { tag: FOREIGN, payload: [] } : { tag, payload: [value] };
    }
    const tag = this.findTag((each) => each !== JS_TAG && value.is(each));
    const { params } = funcTypeAt(module, module.tags[tag]);
    return {
      tag,
      payload: params.map((type, at) => rawOfHostValue(type, value.getArg(this.tagAt(tag), at))),
    };
  }

  /** What the module meets when the host throws this. */
  inward(value: unknown): Thrown {
    const thrown = this.known.get(value as object) ?? this.contentsOf(value);
    if (value instanceof WebAssembly.Exception) this.known.set(value, thrown);
    return { ...thrown, ofHost: { value, message: value instanceof HostError ? value.message : "" } };
  }

  /** What the host catches. A recording knows it only by its identity. */
  outward(outcome: Exclude<Outcome, { kind: "returned" }>): unknown {
    const thrown = outcome.kind === "threw" ? outcome.thrown : { tag: FOREIGN, payload: [], isTrap: true };
    if ("ofHost" in thrown && thrown.ofHost) return thrown.ofHost.value;
    if (thrown.tag !== FOREIGN && this.tagAt(thrown.tag) === JS_TAG) return thrown.payload[0];
    this.known.set(thrown, thrown);
    return thrown;
  }
}
