import { utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { linking, mapped } from "../symbols/mapped.js";
import { workspace } from "./whamm.js";

const { bytes, map } = mapped('(func (export "f") nop)');

test("`report --app` replaces no map, and takes no code from another build or a changed source", () => {
  const { whamm, path } = workspace({
    "app.wasm": linking(bytes, "sourceMappingURL", "lines.json"),
    "other.wasm": mapped('(func (export "f") unreachable)').bytes,
    "lines.json": JSON.stringify(map),
    "app.c": "first\nsecond\n",
  });
  utimesSync(path("app.wasm"), 1000, 1000);
  whamm("run -p hotness app.wasm --invoke f --report run.json");
  expect(whamm("report run.json --app app.wasm -o lines.json").stderr).toContain("would overwrite the input");
  const { stdout, stderr } = whamm("report run.json --app other.wasm --format html");
  expect(stderr).toContain("are of different builds");
  expect(stdout).not.toContain("(fid 0)");
  expect(stdout).toContain("app.c has changed since the build");
});
