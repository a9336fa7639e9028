// Side modules, which hold the memories that a module may not have itself, go into the component too.
import { readDeclarations } from "../module.js";
import { lowerMemories, type SplitModule } from "../single-memory.js";
import { Builder } from "./builder.js";
import { componentsIn, ofKind, type CoreModule } from "./definitions.js";
import { Instantiations } from "./instantiations.js";
import { readComponent } from "./reader.js";
import { writeComponent } from "./writer.js";

/** Each instance of the module gets instances of the sides for itself. */
export function replaceModule(
  module: CoreModule,
  { main, sides }: SplitModule,
  instantiations: Instantiations,
): void {
  module.bytes = main;
  for (const { instance, within } of instantiations.of(module)) {
    const builder = new Builder(within, instance);
    for (const side of sides) instance.args.set(side.name, builder.instantiate(builder.module(side.bytes)));
  }
}

/** Memories that other modules share must stay. */
function memoriesToKeep(bytes: Uint8Array): number {
  const { exports, imported } = readDeclarations(bytes);
  const exported = exports.filter(({ kind }) => kind === "memory").map(({ index }) => index + 1);
  return Math.max(1, imported.memory.length, ...exported);
}

/** For an engine with one memory in each module. */
export function lowerComponentMemories(bytes: Uint8Array, label: string): Uint8Array<ArrayBuffer> {
  const root = readComponent(bytes, label);
  const instantiations = new Instantiations(root);
  for (const module of componentsIn(root).flatMap((each) => ofKind(each, "module"))) {
    if (!instantiations.escapes(module))
      replaceModule(module, lowerMemories(module.bytes, memoriesToKeep(module.bytes)), instantiations);
  }
  return writeComponent(root);
}
