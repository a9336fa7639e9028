// What it means when a call into a component throws.
import { readEnding } from "../../host/index.js";
import { encodeName, encodeNames, NAME_SUBSECTION, readNames } from "../../wasm/names.js";
import { Sections } from "../../wasm/sections.js";
import { endingOf, isInstrumented, TRAP_STATUS, trapOf, type Ending, type Trap } from "../ending.js";
import type { LoadedModule } from "../load.js";
import { exitStatusOf } from "../wasi.js";

interface TrapPart extends Trap {
  /** As reports name it. */
  readonly module: string;
}

export interface ComponentTrap extends Trap {
  /** The calls, innermost first, parted where they pass from one module to another. The first has the cause. */
  readonly parts?: readonly TrapPart[];
}

/** Its `label` is its name in reports. */
export interface CoreInstance extends LoadedModule {
  /** What the engine's traces call its module. */
  readonly tag: string;
}

/** A trace tells modules apart only by their names, and most are called `main`. */
export function withTag(bytes: Uint8Array, tag: string): Uint8Array {
  const sections = new Sections(bytes);
  const names = new Map(readNames(sections.findCustom("name")).subsections).set(
    NAME_SUBSECTION.module,
    encodeName(tag),
  );
  sections.custom = [
    ...sections.custom.filter(({ name }) => name !== "name"),
    { name: "name", payload: encodeNames(names) },
  ];
  return sections.toBytes();
}

interface Calls {
  readonly within: CoreInstance;
  readonly frames: string[];
}

function callsIn(stack: string, instances: readonly CoreInstance[]): Calls[] {
  const all: Calls[] = [];
  for (const [frame, tag] of stack.matchAll(/^ +at .*wasm:\/\/wasm\/(\w+)-\w+:wasm-function\S*$/gm)) {
    const within = instances.find((each) => each.tag === tag);
    if (!within) continue;
    if (all.at(-1)?.within !== within) all.push({ within, frames: [] });
    all.at(-1)!.frames.push(frame);
  }
  return all;
}

const withStack = (error: Error, frames: readonly string[]): Error =>
  Object.assign(error, { stack: frames.join("\n") });

/** `instances` are those of the program's own modules, and of all that have probes. */
export function componentEnding(thrown: unknown, instances: readonly CoreInstance[]): Ending {
  const status = exitStatusOf(thrown);
  if (status !== undefined) return { status };
  const stopper = instances.find(
    ({ instance }) => isInstrumented(instance) && Object.keys(readEnding(instance)).length > 0,
  );
  const [first, ...callers] = thrown instanceof Error ? callsIn(thrown.stack ?? "", instances) : [];
  // jco says in Wasmtime's words what the engine threw.
  if (thrown instanceof Error) thrown.message = thrown.message.replace(/^wasm trap: (wasm )?/, "");
  if (!first) return stopper ? endingOf(thrown, stopper) : { status: TRAP_STATUS, trap: trapOf(thrown) };
  const cause = stopper?.tag === first.within.tag ? stopper : first.within;
  const ending = endingOf(withStack(thrown as Error, first.frames), cause);
  if (!ending.trap) return ending;
  const parts = [
    { ...ending.trap, module: cause.label },
    ...callers.map(({ within, frames }): TrapPart => {
      const places = endingOf(withStack(new Error(), frames), within).trap?.places;
      return { kind: "trap", reason: "", frames: [], places, module: within.label };
    }),
  ];
  const trap: ComponentTrap = { ...ending.trap, parts };
  return { ...ending, trap };
}
