// A trap in a component, whose calls may have passed through several modules.
import type { ComponentTrap } from "../../run/component/trap.js";
import { printable } from "../../diagnostics/render.js";
import type { Positions } from "../../symbols/positions.js";
import type { InnerModule } from "../../wasm/component/modules.js";
import type { ShownModule } from "../reporting.js";
import { probedTrapText, trapText } from "../terminal/trap-text.js";

/** Finds where the instrumented code of one module came from. */
export type TraceModule = (name: string) => Promise<Positions | undefined>;

/** `trace` is present if the `shown` modules were given probes for this run. */
export async function componentTrapText(
  trap: ComponentTrap,
  all: readonly InnerModule[],
  shown: readonly ShownModule[],
  trace?: TraceModule,
): Promise<string> {
  if (!trap.parts?.length) return trapText(trap);
  const hasSeveral = all.filter(({ isGenerated }) => !isGenerated).length > 1;
  const traces = new Map<string, ReturnType<TraceModule>>();
  const texts: string[] = [];
  for (const { module: name, ...part } of trap.parts) {
    const known = shown.find((each) => each.name === name);
    const original = known ?? { bytes: all.find((each) => each.name === name)?.module.bytes };
    const traceOnce = (): ReturnType<TraceModule> => {
      if (!traces.has(name)) traces.set(name, trace!(name));
      return traces.get(name)!;
    };
    const text = known && trace ? await probedTrapText(part, original, traceOnce) : trapText(part, original);
    const [headline, ...lines] = text.split(/(?<=\n)/);
    const inModule = (line: string): string => `${line.trimEnd()} [${printable(name)}]\n`;
    if (texts.length === 0) texts.push(headline);
    texts.push(...lines.map((line) => (hasSeveral && /^ +in /.test(line) ? inModule(line) : line)));
  }
  return texts.join("");
}
