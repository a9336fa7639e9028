import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { expect, test } from "vitest";

test("the host's types fit OpenTelemetry's, and follow a host function's signature", () => {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const flags = "--noEmit --strict --skipLibCheck --target es2023 --module nodenext --types node".split(" ");
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, "test/host/typed-use.ts"], {
    encoding: "utf8",
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});
