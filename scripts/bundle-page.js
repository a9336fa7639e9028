// Bundles the script of the HTML report, and gives it with its style as the text of a module.
import { readFileSync } from "node:fs";
import { build } from "rolldown";

const FOLDER = "src/report/html/page";

export async function bundlePage() {
  // Each report is a copy of Preact.
  const licence = readFileSync("node_modules/preact/LICENSE", "utf8");
  const { output } = await build({
    input: `${FOLDER}/main.tsx`,
    platform: "browser",
    treeshake: { moduleSideEffects: false },
    write: false,
    output: { format: "iife", minify: true, comments: false },
  });
  const script = `/* Contains Preact.\n\n${licence}*/\n${output[0].code}`;
  if (/<\/script|<!--/i.test(script)) throw new Error("the page's script would end its own element");
  const style = readFileSync(`${FOLDER}/style.css`, "utf8");
  return `export const script = ${JSON.stringify(script)};\nexport const style = ${JSON.stringify(style)};\n`;
}
