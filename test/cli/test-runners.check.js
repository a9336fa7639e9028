// Cargo and Go as test runners, with the commands of docs/ci.md.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { MAIN, ROOT, workspace } from "./whamm.js";

const [JOB, RUNNER, UNUSED] = [
  ...readFileSync(join(ROOT, "docs/ci.md"), "utf8").matchAll(/```sh\n(.*?)```/gs),
].map(([, commands]) => commands);

const library = (rounds) => `pub fn sign(n: i32) -> i32 {
    if n < 0 {
        return -1;
    }
    1
}
#[inline(never)]
pub fn work() -> u64 {
    (0..${rounds}u64).map(std::hint::black_box).sum()
}
#[test]
fn negative() {
    println!("from the test");
    assert_eq!(sign(-3), -1);
    assert!(work() > 0);
}
`;
const CRATE = {
  "app/Cargo.toml": `[package]\nname = "app"\nversion = "0.1.0"\nedition = "2021"\n[lib]\ndoctest = false\n[[bin]]\nname = "app"\ntest = false\n`,
  "app/src/lib.rs": library(1000),
  "app/src/main.rs": `fn main() { println!("{}", app::work()); }\n`,
  "app/number.txt": "42",
  "app/tests/files.rs": `#[test]
fn positive() { assert_eq!(app::sign(std::fs::read_to_string("number.txt").unwrap().parse().unwrap()), 1); }\n`,
};

/** Runs a script with the user's tools, and `whamm` in the PATH. */
function shellIn({ path }, folder) {
  mkdirSync(path("bin"));
  writeFileSync(path("bin/whamm"), `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`, { mode: 0o755 });
  const env = {
    ...process.env,
    PATH: path("bin") + delimiter + process.env.PATH,
    WHAMM_CACHE_DIR: path(".cache"),
  };
  return (script) => spawnSync("sh", ["-ec", script], { cwd: path(folder), env, encoding: "utf8" });
}

test("the job of the manual sums the test binaries, and fails for a slower change", () => {
  const project = workspace(CRATE);
  const shell = shellIn(project, "app");
  shell(
    "git init -q -b main; git add .; git -c user.name=test -c user.email=test@example.com commit -qm first",
  );
  writeFileSync(project.path("app/src/lib.rs"), library(2000));
  const { status, stderr } = shell(JOB);
  expect(status, stderr).toBe(3);
  expect(project.read("app/summary.md")).toContain("app::work");
  const [, lines] = /SF:[^\n]*app\/src\/lib\.rs\n(.*?)end_of_record/s.exec(project.read("app/lcov.info"));
  // Each of these is run by one binary alone.
  expect(lines).toMatch(/^DA:3,1$.*^DA:5,1$/ms);

  const byHand = shell(RUNNER);
  expect([byHand.status, byHand.stdout], byHand.stderr).toEqual([
    0,
    expect.stringContaining("from the test"),
  ]);
  expect(shell("ls reports").stdout).toMatch(/^app-\w+\.json\nfiles-\w+\.json\n$/);
  expect(shell(UNUSED).stderr).toMatch(/unused code by crate.*functions that never ran/s);
});

test("go test gives one report, with the project's files first also from a folder in it", () => {
  const project = workspace();
  cpSync(join(ROOT, "test/programs/shop/go"), project.path("shop"), { recursive: true });
  const { status, stderr } = shellIn(
    project,
    "shop/pricing",
  )("whamm exec -p coverage --fail-under 99 -- env GOOS=wasip1 GOARCH=wasm go test shop/...");
  expect(stderr).toMatch(/^coverage of the project's files\n.*\n.*\n +\.\.\/main\.go /m);
  expect([status, stderr]).toEqual([3, expect.stringContaining("which is under 99%")]);
});
