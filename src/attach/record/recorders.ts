// The hook's side of `--record`.
import { noteImport, Recorder } from "../../replay/record/recorder.js";
import { interceptCalls, interceptConstruction, type Loose } from "../hook/intercept.js";
import type { InstanceLink } from "../hook/link.js";
import { allExportsOf } from "../hook/natives.js";
import type { Build } from "../protocol.js";

export { recordUncaught } from "../../replay/record/calls.js";

export class Recorders {
  private count = 0;

  constructor(private readonly link: InstanceLink) {}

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

/** Gathers the imports in `read` as the engine reads them, since reading them again would call the program's getters. */
function gathering(imports: Loose, read: unknown[]): unknown {
  const through = (owner: Loose, then: (value: unknown) => unknown): unknown =>
    Object(owner) === owner ? new Proxy({}, { get: (_, name) => then(owner[name]) }) : owner;
  return through(imports, (module) => through(module, (value) => (read.push(value), value)));
}

function noteLinks(imported: readonly unknown[], instance: WebAssembly.Instance): void {
  for (const value of [...imported, ...Object.values(allExportsOf(instance))]) noteImport(value);
}

/**
 * Sees every instantiation, since any instance, even one without code, could change what it shares with a recorded one.
 * Install this before the hook, so that the hook wraps it.
 */
export function watchSharing(namespace: Loose): void {
  interceptConstruction(namespace, "Instance", (construct, [module, imports]) => {
    const read: unknown[] = [];
    const instance = construct(module, gathering(imports, read));
    noteLinks(read, instance);
    return instance;
  });
  for (const name of ["instantiate", "instantiateStreaming"]) {
    interceptCalls(namespace, name, (proceed, [source, imports, ...rest]) => {
      const read: unknown[] = [];
      return proceed(source, gathering(imports, read), ...rest).then((made: Loose) => {
        noteLinks(read, made.instance ?? made);
        return made;
      });
    });
  }
}
