// Random calls on files give what they give under Wasmtime. It needs `wasmtime`, and Rust's two WASI targets.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { MAIN, NODES, ROOT } from "../cli/whamm.js";
import { scratchFolder } from "../report/consumers/scratch.js";
import { snapshotOf, withBox } from "./file-hosts.js";

const words = (text) => fc.constantFrom(...text.split(" "));
const name = words("a b own own inner inner up absolute chain secret é .. .");
const path = fc
  .oneof({ arbitrary: fc.tuple(name), weight: 3 }, fc.array(name, { minLength: 2, maxLength: 3 }))
  .map((names) => names.join("/"));
const withEnding = fc.tuple(path, words("   / /.")).map((parts) => parts.join(""));
/** Slots 0 to 2 hold folders, and slot 3 a file. */
const [folder, granted, file] = [words("0 0 0 1 2"), words("0"), words("3")];

// Left out, as Wasmtime departs from POSIX there: an ending after the path of `lstat`, `rmdir` or `rename`, and
// opening a file for writing through a folder that the program has opened.
const call = fc.oneof(
  fc.tuple(words("open"), folder, withEnding, words("1 2"), words("rd rdn")),
  fc.tuple(words("open"), granted, path, file, words("rw rwc rwcx rwct rwca rwcn")),
  fc.tuple(words("read write seek truncate fstat"), file, path, words("0 1 2"), path),
  fc.tuple(words("list stat times mkdir unlink readlink"), folder, withEnding, granted, path),
  fc.tuple(
    words("lstat ltimes rmdir mkdir"),
    folder,
    path.filter((each) => !each.endsWith(".")),
    granted,
    path,
  ),
  fc.tuple(words("symlink link rename"), folder, path, folder, path),
);

describe.each(["wasip1", "wasip2"])("a Rust program for %s", (target) => {
  it("does to its folder what it does under Wasmtime, and nothing outside", () => {
    const shell = join(scratchFolder(), "shell.wasm");
    const source = join(ROOT, "test/run/file-shell.rs");
    execFileSync("rustc", [
      "--edition=2021",
      `--target=wasm32-${target}`,
      "-Cstrip=symbols",
      source,
      "-o",
      shell,
    ]);
    for (let seed = 1; seed <= Number(process.env.PROPERTY_RUNS ?? 3); seed++) {
      const lines = fc.sample(call, { seed, numRuns: 500, unbiased: true }).map((fields) => fields.join("|"));
      const input = ["open|0|own|3|rw", ...lines].join("\n");
      const outcomesOn = (command, ...args) => {
        const { outer, box } = withBox();
        const before = snapshotOf(outer);
        const printed = execFileSync(command, [...args, "run", "--dir", `${box}::.`, shell], { input });
        expect(snapshotOf(outer)).toEqual(before);
        return String(printed).replaceAll(`size ${outer.length},`, "size of the link,").split("\n");
      };
      const expected = outcomesOn("wasmtime");
      for (const [, node] of NODES) expect(outcomesOn(node, MAIN)).toEqual(expected);
    }
  });
});
