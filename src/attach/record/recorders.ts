// The hook's side of `--record`.
import { noteImport, Recorder } from "../../replay/record/recorder.js";
import { interceptCalls, interceptConstruction, type Loose } from "../hook/intercept.js";
import type { Link } from "../hook/link.js";
import { allExportsOf, importsOf } from "../hook/natives.js";
import type { Build } from "../protocol.js";

export { recordUncaught } from "../../replay/record/calls.js";

export class Recorders {
  private count = 0;

  constructor(private readonly link: Link) {}

  /** Nothing unless the module was built to be recorded. */
  make(module: string, { recording: plan }: Build): Recorder | undefined {
    if (!plan) return undefined;
    const { link } = this;
    const instance = { module, thread: link.thread, recording: this.count++ };
    let number = 0;
    const onRefusal = (reason: string): void =>
      link.tell({ type: "unrecorded", ...instance, reason, hasBegun: number > 0 });
    if ("refusal" in plan) return void onRefusal(plan.refusal);
    const write = (part: Uint8Array): void =>
      link.tell({ type: "recorded", ...instance, number: number++ }, [part]);
    return new Recorder(plan, { write, onRefusal });
  }
}

function noteLinks(module: WebAssembly.Module, imports: Loose, instance: WebAssembly.Instance): void {
  for (const { module: from, name, kind } of importsOf(module))
    if (kind !== "function") noteImport(imports[from][name]);
  Object.values(allExportsOf(instance)).forEach(noteImport);
}

/** Any instance, even one without code, could change what it shares with a recorded one. Install this under the hook. */
export function watchSharing(namespace: Loose): void {
  interceptConstruction(namespace, "Instance", (construct, args) => {
    const instance = construct(...args);
    noteLinks(args[0], args[1], instance);
    return instance;
  });
  for (const name of ["instantiate", "instantiateStreaming"]) {
    interceptCalls(namespace, name, (proceed, args) =>
      proceed(...args).then((made: Loose) => {
        noteLinks(made.module ?? args[0], args[1], made.instance ?? made);
        return made;
      }),
    );
  }
}
