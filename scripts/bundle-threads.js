// Bundles what a program's thread runs. Loading it file by file would take as long as the thread's own start.
import { build } from "rolldown";

export async function bundleThreads() {
  for (const folder of ["dist/run", "dist/replay"]) {
    await build({
      input: `${folder}/thread-main.js`,
      platform: "node",
      external: /^watr\b/,
      treeshake: { moduleSideEffects: false },
      output: { file: `${folder}/thread-bundle.js`, codeSplitting: false, comments: false },
    });
  }
}
