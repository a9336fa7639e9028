import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** The same tool, but its variants stay in `folder` for later runs. whamm takes minutes over some of them. */
export function keeping(tool, folder) {
  async function instrument(program, monitor) {
    const hash = createHash("sha256");
    for (const path of [program, monitor.script, ...Object.values(monitor.libraries ?? {})])
      hash.update(readFileSync(path));
    const home = join(folder, `${tool.name}-${hash.digest("hex").slice(0, 16)}`);
    const record = join(home, "variant.json");
    if (!existsSync(record)) {
      mkdirSync(home, { recursive: true });
      const variant = await tool.instrument(program, monitor, join(home, `variant-${tool.name}.wasm`));
      writeFileSync(record, JSON.stringify(variant));
    }
    return JSON.parse(readFileSync(record, "utf8"));
  }
  return { name: tool.name, instrument };
}
