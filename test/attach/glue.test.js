import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../cli/whamm.js";
import { GLUE, MINIFIED } from "../symbols/stripped.js";

test("exec finds the glue, and a recording keeps its names for reports and the debugger", () => {
  const space = workspace({
    "app.wasm": MINIFIED,
    "glue.cjs": GLUE,
    "main.cjs": 'require("./glue.cjs")._step(3);',
    commands: "break #6\nrun\nbacktrace\n",
  });
  const stack = "step;#5 ~under step;#6 ~under step 3";
  expect(
    space.whamm("exec -p profile --format folded --record runs --", process.execPath, "main.cjs").stderr,
  ).toContain(stack);
  const [recording] = readdirSync(space.path("runs"));
  expect(space.whamm(`run -p profile --format folded runs/${recording}`).stderr).toContain(stack);
  expect(space.shell(`whamm debug runs/${recording} < commands`).stdout).toMatch(
    /#6\+1 ~under step.*\n.*#5\+7 ~under step.*\n.* step\+3/,
  );
});
