// The same calls on files, made as a core module and as a component would make them. A failed call throws its error.
import * as fs from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../report/consumers/scratch.js";

/** A folder to grant, with links that lead out of it, and the folder around it. */
export function withBox() {
  const outer = scratchFolder();
  const box = join(outer, "box");
  for (const folder of ["box/inner", "empty"]) fs.mkdirSync(join(outer, folder), { recursive: true });
  fs.writeFileSync(join(outer, "secret"), "not yours");
  fs.writeFileSync(join(box, "own"), "mine");
  const links = { up: "..", "inner/up": "..", absolute: outer, chain: "inner/up/up" };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, join(box, name));
  return { outer, box };
}

/** What any change to the entries around the granted folder would show in. */
export const snapshotOf = (outer) =>
  [".", ...fs.readdirSync(outer).filter((name) => name !== "box")].map((name) => {
    const { size, nlink, ctimeNs } = fs.lstatSync(join(outer, name), { bigint: true });
    return { name, size, nlink, ctimeNs };
  });

const [RESULT, LIST, FIRST, SECOND, BUFFER] = [128, 256, 1024, 10_000, 20_000];

export function preview1(wasi) {
  const memory = new WebAssembly.Memory({ initial: 1 });
  wasi.useMemory(memory);
  const [view, bytes] = [new DataView(memory.buffer), Buffer.from(memory.buffer)];
  const call = (name, ...args) => {
    const errno = wasi.imports[name](...args);
    if (errno !== 0) throw errno;
    return view.getUint32(RESULT, true);
  };
  const text = (string, address = FIRST) => [address, bytes.write(string, address)];
  const received = (length, offset = 0) => bytes.toString("utf8", BUFFER + offset, BUFFER + offset + length);
  const iovec = (...buffer) => (new Uint32Array(memory.buffer, LIST).set(buffer), [LIST, 1]);
  const calls = {
    open(folder, path, { follows = true, write = false, ...flags } = {}) {
      const bits = ["create", "directory", "exclusive", "truncate"].map((name, at) => flags[name] << at);
      const creation = bits.reduce((all, bit) => all | bit);
      return call("path_open", folder, +follows, ...text(path), creation, write ? 66n : 2n, 0n, 0, RESULT);
    },
    stat(folder, path, { follows = true } = {}) {
      call("path_filestat_get", folder, +follows, ...text(path), BUFFER);
      return { modified: view.getBigUint64(BUFFER + 48, true) };
    },
    setTime: (folder, path, time) => call("path_filestat_set_times", folder, 1, ...text(path), 0n, time, 4),
    link: (folder, from, to) => call("path_link", folder, 0, ...text(from), folder, ...text(to, SECOND)),
    symlink: (folder, target, path) => call("path_symlink", ...text(target), folder, ...text(path, SECOND)),
    readlink: (folder, path, room = 100) =>
      received(call("path_readlink", folder, ...text(path), BUFFER, room, RESULT)),
    rename: (folder, from, to) => call("path_rename", folder, ...text(from), folder, ...text(to, SECOND)),
    unlink: (folder, path) => call("path_unlink_file", folder, ...text(path)),
    mkdir: (folder, path) => call("path_create_directory", folder, ...text(path)),
    rmdir: (folder, path) => call("path_remove_directory", folder, ...text(path)),
    read: (file) => received(call("fd_read", file, ...iovec(BUFFER, 100), RESULT)),
    append(file, string) {
      call("fd_fdstat_set_flags", file, 1);
      call("fd_write", file, ...iovec(...text(string)), RESULT);
    },
    *entries(folder) {
      // One whole entry fits.
      for (let cookie = 0n; call("fd_readdir", folder, BUFFER, 40, cookie, RESULT) > 0;) {
        cookie = view.getBigUint64(BUFFER, true);
        const name = received(view.getUint32(BUFFER + 16, true), 24);
        if (name !== "." && name !== "..") yield name;
      }
    },
  };
  return { root: 3, calls, call, view };
}

export function preview2(imports) {
  const [[root]] = imports["wasi:filesystem/preopens"].getDirectories();
  const SECONDS = 1_000_000_000n;
  const calls = {
    open: (folder, path, { follows = true, write, ...flags } = {}) =>
      folder.openAt({ symlinkFollow: follows }, path, flags, { read: true, write }),
    stat(folder, path, { follows = true } = {}) {
      const { seconds, nanoseconds } = folder.statAt(
        { symlinkFollow: follows },
        path,
      ).dataModificationTimestamp;
      return { modified: seconds * SECONDS + BigInt(nanoseconds) };
    },
    setTime(folder, path, time) {
      const val = { seconds: time / SECONDS, nanoseconds: Number(time % SECONDS) };
      folder.setTimesAt({ symlinkFollow: true }, path, { tag: "no-change" }, { tag: "timestamp", val });
    },
    link: (folder, from, to) => folder.linkAt({}, from, folder, to),
    symlink: (folder, target, path) => folder.symlinkAt(target, path),
    readlink: (folder, path) => folder.readlinkAt(path),
    rename: (folder, from, to) => folder.renameAt(from, folder, to),
    unlink: (folder, path) => folder.unlinkFileAt(path),
    mkdir: (folder, path) => folder.createDirectoryAt(path),
    rmdir: (folder, path) => folder.removeDirectoryAt(path),
    read(file) {
      const stream = file.readViaStream(0n);
      // The stream must outlive its descriptor.
      file[Symbol.dispose]();
      return Buffer.from(stream.blockingRead(100n)).toString();
    },
    append: (file, string) => file.appendViaStream().write(Buffer.from(string)),
    *entries(folder) {
      const stream = folder.readDirectory();
      for (let entry; (entry = stream.readDirectoryEntry());) yield entry.name;
    },
  };
  return { root, calls };
}
