// The functions of WASI preview 1, and which of their parameters point into memory.
import { typeOfFunction, WASI, type WasmModule } from "../../wasm/module.js";
import { describeFuncType, VAL } from "../../wasm/types.js";

/**
 * One word for each parameter: `-` is a plain `i32`, and `=` an `i64`; a number points to a result of that many
 * bytes, and `48n` to that many for each item that the third parameter counts; `in` and `out` point to as many bytes
 * as the next parameter says; `write` and `read` point to a list of buffers, and the next parameter counts them;
 * `list` and `text` take the pointers and the bytes of strings.
 */
const PARAMETERS: Readonly<Record<string, string>> = {
  "args_get environ_get": "list text",
  "args_sizes_get environ_sizes_get": "4 4",
  clock_res_get: "- 8",
  clock_time_get: "- = 8",
  fd_advise: "- = = -",
  "fd_allocate fd_fdstat_set_rights": "- = =",
  "fd_close fd_datasync fd_sync proc_exit proc_raise": "-",
  "fd_fdstat_set_flags fd_renumber sock_shutdown": "- -",
  fd_fdstat_get: "- 24",
  fd_filestat_get: "- 64",
  fd_filestat_set_size: "- =",
  fd_filestat_set_times: "- = = -",
  "fd_prestat_get fd_tell": "- 8",
  fd_prestat_dir_name: "- out -",
  fd_read: "- read - 4",
  fd_pread: "- read - = 4",
  fd_write: "- write - 4",
  fd_pwrite: "- write - = 4",
  fd_readdir: "- out - = 4",
  fd_seek: "- = - 8",
  "path_create_directory path_remove_directory path_unlink_file": "- in -",
  path_filestat_get: "- - in - 64",
  path_filestat_set_times: "- - in - = = -",
  path_link: "- - in - - in -",
  path_open: "- - in - - = = - 4",
  path_readlink: "- in - out - 4",
  path_rename: "- in - - in -",
  path_symlink: "in - - in -",
  poll_oneoff: "48n 32n - 4",
  random_get: "out -",
  sched_yield: "",
  sock_accept: "- - 4",
  sock_recv: "- read - - 4 2",
  sock_send: "- write - - 4",
};

const BY_NAME = new Map(
  Object.entries(PARAMETERS).flatMap(([names, words]) =>
    names.split(" ").map((name) => [name, words.split(" ").filter(Boolean)] as const),
  ),
);

export const parametersOf = (name: string): readonly string[] => BY_NAME.get(name)!;
export const isPlainValue = (word: string): boolean => word === "-" || word === "=";

/** Whether an imported function is one of WASI's, with the type that WASI gives it. */
export function isWasiFunction(module: WasmModule, fid: number): boolean {
  const { module: from, name } = module.imported.function[fid];
  const params = BY_NAME.get(name)?.map((word) => (word === "=" ? VAL.i64 : VAL.i32));
  if (from !== WASI || !params) return false;
  const results = name === "proc_exit" ? [] : [VAL.i32];
  return describeFuncType(typeOfFunction(module, fid)) === describeFuncType({ params, results });
}

/** Some engines add functions of their own to WASI's module, but none changes the type of a standard one. */
export function importsOnlyWasi(module: WasmModule): boolean {
  return (
    module.imports.length === module.imported.function.length &&
    module.imports.every(({ module: from, name }, fid) =>
      BY_NAME.has(name) ? isWasiFunction(module, fid) : from === WASI,
    )
  );
}

export const ERRNO = { success: 0, badDescriptor: 8, notSupported: 52, overflow: 61 } as const;
export const [STANDARD_OUTPUT, STANDARD_ERROR] = [1, 2];

/** What a library gets where there is no WASI: no arguments, no variables and no files. */
export function offlineErrno(name: string): number {
  if (/^(args|environ)_/.test(name)) return ERRNO.success;
  return /^(fd|path|sock)_/.test(name) ? ERRNO.badDescriptor : ERRNO.notSupported;
}
