// Files under `--dir`, through the imports that a core module and a component get.
import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { fileImports } from "../../src/run/component/files.js";
import { createWasi } from "../../src/run/wasi.js";
import { ERRORS } from "../../src/wasm/wasi/errors.js";
import { NODES, workspace } from "../cli/whamm.js";
import { preview1, preview2, snapshotOf, withBox } from "./file-hosts.js";

const isWindows = process.platform === "win32";
const VERSIONS = [
  ["preview 1", (box) => preview1(createWasi({ folders: { ".": box } }))],
  ["WASI 0.2", (box) => preview2(fileImports({ ".": box }))],
];

describe.skipIf(isWindows).each(VERSIONS)("in %s", (_, start) => {
  function setUp() {
    const { outer, box } = withBox();
    const { root, calls } = start(box);
    /** The POSIX name of the call's error. */
    const errorOf = (action) => {
      try {
        action();
      } catch (thrown) {
        return Object.keys(ERRORS).find((code) => ERRORS[code].includes(thrown)) ?? thrown;
      }
    };
    return { outer, box, root, errorOf, ...calls };
  }

  it.each(["..", "up", "up/", "inner/up/up", "inner/../..", "absolute", "chain", "../box/..", "OUTER"])(
    "no call reaches the outside through %s",
    (way) => {
      const { outer, root, errorOf, ...calls } = setUp();
      const before = snapshotOf(outer);
      const [secret, fresh, empty] = ["secret", "fresh", "empty"].map(
        (name) => `${way.replace("OUTER", outer)}/${name}`,
      );
      const attempts = [
        () => calls.open(root, secret),
        () => calls.open(root, secret, { truncate: true }),
        () => calls.open(root, fresh, { create: true }),
        () => calls.open(root, `${empty}/`, { directory: true }),
        () => calls.stat(root, secret),
        () => calls.setTime(root, secret, 5n),
        () => calls.link(root, secret, "stolen"),
        () => calls.link(root, "own", fresh),
        () => calls.symlink(root, "own", fresh),
        () => calls.readlink(root, secret),
        () => calls.rename(root, secret, "stolen"),
        () => calls.rename(root, "own", fresh),
        () => calls.unlink(root, secret),
        () => calls.mkdir(root, fresh),
        () => calls.rmdir(root, empty),
      ];
      expect(attempts.map(errorOf)).toEqual(attempts.map(() => "EPERM"));
      expect(snapshotOf(outer)).toEqual(before);
    },
  );

  it("checks a link when it is followed, wherever the program has moved it", () => {
    const { outer, root, errorOf, open, read, symlink, rename, stat, setTime } = setUp();
    symlink(root, "../own", "inner/link");
    expect(read(open(root, "inner/link"))).toBe("mine");
    symlink(root, "../secret", "inner/moved");
    rename(root, "inner/moved", "moved");
    symlink(root, "../fresh", "dangling");
    const refused = [
      () => open(root, "moved"),
      () => setTime(root, "moved", 5n),
      () => open(root, "dangling", { create: true }),
      () => stat(root, "up/", { follows: false }),
      () => symlink(root, outer, "new"),
    ];
    expect(refused.map(errorOf)).toEqual(refused.map(() => "EPERM"));
    expect(fs.existsSync(join(outer, "fresh"))).toBe(false);
  });

  it("keeps an open folder when it is moved, and a link takes its place", () => {
    const { outer, box, root, errorOf, open, mkdir, rename, symlink, rmdir } = setUp();
    mkdir(root, "inner/deep");
    const deep = open(root, "inner/deep", { directory: true });
    rename(root, "inner", "renamed");
    symlink(root, "..", "inner");
    fs.mkdirSync(join(outer, "deep"));
    mkdir(deep, "made");
    expect(fs.readdirSync(join(box, "renamed/deep"))).toEqual(["made"]);
    expect(errorOf(() => open(deep, "../../own"))).toBe("EPERM");

    rmdir(deep, "made");
    rmdir(root, "renamed/deep");
    symlink(root, "../../deep", "renamed/deep");
    expect(errorOf(() => mkdir(deep, "made"))).toBe("ENOENT");
    expect(fs.readdirSync(join(outer, "deep"))).toEqual([]);
  });

  it.runIf(process.platform === "linux")("keeps an open folder that another process moves", () => {
    const { outer, box, root, open, mkdir } = setUp();
    const inner = open(root, "inner", { directory: true });
    fs.renameSync(join(box, "inner"), join(box, "renamed"));
    fs.symlinkSync(outer, join(box, "inner"));
    mkdir(inner, "made");
    expect([join(box, "renamed/made"), join(outer, "made")].map(fs.existsSync)).toEqual([true, false]);
  });

  it("treats links, dots and slashes at a path's end as POSIX does", () => {
    const { root, errorOf, open, symlink, mkdir, rmdir, unlink, rename, stat } = setUp();
    symlink(root, "inner", "link");
    symlink(root, "loop", "loop");
    const cases = [
      ["ELOOP", () => open(root, "link", { follows: false })],
      ["ELOOP", () => open(root, "loop")],
      ["EEXIST", () => open(root, "loop", { create: true, exclusive: true })],
      ["ENOTDIR", () => open(root, "own/")],
      ["ENOTDIR", () => stat(root, "own/../own")],
      ["ENOENT", () => stat(root, "missing/../own")],
      ["ENOENT", () => stat(root, "")],
      ["EINVAL", () => stat(root, "own\0")],
      ["ENAMETOOLONG", () => stat(root, "./".repeat(3000))],
      ["EISDIR", () => open(root, "new/", { create: true })],
      ["ENOTDIR", () => unlink(root, "own/")],
      ["ENOTDIR", () => rmdir(root, "link/")],
      ["EINVAL", () => rmdir(root, ".")],
      ["EBUSY", () => rename(root, "inner/..", "inner/new")],
      ["ENOTDIR", () => rename(root, "own", "new/")],
      [undefined, () => mkdir(root, "new//")],
      [undefined, () => rename(root, "new/", "newer/")],
      [undefined, () => rmdir(root, "newer/")],
    ];
    expect(cases.map(([, action]) => errorOf(action))).toEqual(cases.map(([code]) => code));
  });

  it("reads back the time that it has set", () => {
    const { box, root, setTime, stat } = setUp();
    setTime(root, "own", 1_700_000_000_123_456_789n);
    expect(stat(root, "own").modified).toBe(1_700_000_000_123_456_789n);
    expect(fs.statSync(join(box, "own")).mtimeMs).toBeCloseTo(1_700_000_000_123.456, 2);
    fs.utimesSync(join(box, "own"), 7, 7);
    expect(stat(root, "own").modified).toBe(7_000_000_000n);
  });

  it("appends behind what others have written", () => {
    const { box, root, open, append } = setUp();
    const file = open(root, "own", { write: true });
    append(file, "1");
    fs.appendFileSync(join(box, "own"), "2");
    append(file, "3");
    expect(fs.readFileSync(join(box, "own"), "utf8")).toBe("mine123");
  });

  it("lists every entry of a folder that it empties meanwhile", () => {
    const { box, root, open, mkdir, entries, unlink } = setUp();
    mkdir(root, "many");
    for (let at = 0; at < 50; at++) fs.writeFileSync(join(box, `many/é${at}`), "");
    const many = open(root, "many", { directory: true });
    for (const name of entries(many)) unlink(many, name);
    expect(fs.readdirSync(join(box, "many"))).toEqual([]);
  });
});

describe.skipIf(isWindows)("in preview 1", () => {
  it("polls a file on standard input without taking a byte", () => {
    const stdin = fs.openSync(join(withBox().box, "own"));
    const { call, view, calls } = preview1(createWasi({ stdin }));
    view.setUint8(8, 1);
    call("poll_oneoff", 0, 64, 1, 128);
    call("fd_seek", 0, 2n, 0, 128);
    expect(calls.read(0)).toBe("ne");
  });

  it("cuts a link's target to the buffer", () => {
    const { root, calls } = preview1(createWasi({ folders: { ".": withBox().box } }));
    expect(calls.readlink(root, "up", 1)).toBe(".");
  });

  it("does nothing if a pointer lies outside the memory", () => {
    const { box } = withBox();
    const wasi = createWasi({ folders: { ".": box } });
    const { root, view } = preview1(wasi);
    view.setUint8(0, 0x78);
    expect(wasi.imports.path_open(root, 0, 0, 1, 1, 0n, 0n, 0, -2)).toBe(ERRORS.EOVERFLOW[0]);
    expect(fs.existsSync(join(box, "x"))).toBe(false);
  });

  it("takes pointers above 2 GB, which an engine passes as negative numbers", () => {
    const wasi = createWasi({ args: ["one", "two"] });
    const memory = new WebAssembly.Memory({ initial: 2 ** 15 + 1 });
    wasi.useMemory(memory);
    expect(wasi.imports.args_sizes_get(-(2 ** 31), 0)).toBe(0);
    expect(new DataView(memory.buffer).getUint32(2 ** 31, true)).toBe(2);
  });

  it.each(NODES)("`whamm run` refuses a link that leads out, on Node %i", (_, node) => {
    const opens = `(module
      (import "wasi_snapshot_preview1" "path_open" (func $open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
      (memory (export "memory") 1) (data (i32.const 8) "up/secret")
      (func (export "main") (result i32) (call $open (i32.const 3) (i32.const 1) (i32.const 8) (i32.const 9)
        (i32.const 0) (i64.const 2) (i64.const 0) (i32.const 0) (i32.const 0))))`;
    const { whamm } = workspace({ "opens.wat": opens }, node);
    expect(whamm("run opens.wat --dir", withBox().box).status).toBe(ERRORS.EPERM[0]);
  });
});
