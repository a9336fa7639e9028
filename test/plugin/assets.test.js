import { expect, test } from "vitest";
import { instrumentAsset } from "../../dist/plugin/assets.js";

test.each(["utf8", "latin1"])(
  "a copied script in %s keeps its bytes behind the watcher",
  async (encoding) => {
    const script = Buffer.from('WebAssembly.instantiate(bytes).then(() => alert("Größe"));', encoding);
    const changed = await instrumentAsset(undefined, "glue.js", script);
    expect(changed.length).toBeGreaterThan(script.length);
    expect(changed.subarray(-script.length)).toEqual(script);
  },
);
