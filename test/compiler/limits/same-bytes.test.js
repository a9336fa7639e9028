import { join } from "node:path";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { NODES, ROOT, workspace } from "../../cli/whamm.js";

const [app, script] = ["examples/primes.wat", "probes/profile.mm"].map((path) =>
  readFileSync(join(ROOT, path), "utf8"),
);

test.for(NODES)(
  "Node %i writes the bytes that a process with other work behind it gives",
  async ([, node]) => {
    await instrument({
      app: "(module (type (struct)) (func (param f64)))",
      script: `wasm:func:entry { printf("x"); }`,
    });
    const { wasm } = await instrument({ app, script });
    const { whamm, read } = workspace({ "app.wat": app, "script.mm": script }, node);
    expect(whamm("script.mm app.wat").status).toBe(0);
    expect(read("output.wasm", "hex")).toBe(Buffer.from(wasm).toString("hex"));
  },
);
