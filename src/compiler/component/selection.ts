// Which modules of a component get the probes.
import { fail, type DiagnosticLog } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import type { Instantiations } from "../../wasm/component/instantiations.js";
import type { InnerModule } from "../../wasm/component/modules.js";
import { onlyMatcher } from "../events/glob.js";

const LISTS_THEM = "`whamm inspect` lists its modules";

export function modulesNamed<Module extends { readonly name: string }>(
  modules: readonly Module[],
  only: readonly string[],
  label: string,
): Module[] {
  const names = modules.map(({ name }) => name);
  const matchers = only.map((glob) => {
    const matches = onlyMatcher([glob]);
    if (!names.some(matches))
      fail(`${label} has no module \`${glob}\``, didYouMean(glob, names) ?? LISTS_THEM);
    return matches;
  });
  return modules.filter(({ name }) => matchers.some((matches) => matches(name)));
}

export function selectModules(
  modules: readonly InnerModule[],
  instantiations: Instantiations,
  { label, only = [] }: { readonly label: string; readonly only?: readonly string[] },
  log: DiagnosticLog,
): InnerModule[] {
  if (modules.some(({ isInstrumented }) => isInstrumented))
    fail(`${label} is already instrumented`, "instrument the original, with all the scripts at once");
  const wanted =
    only.length > 0 ? modulesNamed(modules, only, label) : modules.filter(({ isGenerated }) => !isGenerated);
  const [escaping, fixed] = [true, false].map((escapes) =>
    wanted.filter(({ definition }) => instantiations.escapes(definition) === escapes),
  );
  const selected = fixed.filter(({ definition }) => instantiations.count(definition) > 0);
  const reason = "it, or the component that instantiates it, is exported or passed as an argument";
  for (const { name } of escaping) log.warn(`the module ${name} is left as it is: ${reason}`);
  if (selected.length > 0) return selected;
  if (escaping.length > 0)
    fail(`the module ${escaping[0].name} of ${label} cannot be instrumented: ${reason}`);
  return fail(
    `${label} instantiates no module ${only.length > 0 ? "of that name" : "of its own, apart from those that tools generate"}`,
    `${LISTS_THEM}, and --only chooses among them`,
  );
}
