// The functions of WASI preview 1, and which of their parameters point into memory.
import { typeOfFunction, type WasmModule } from "../module.js";
import { describeFuncType, VAL } from "../types.js";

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

export const WASI_CALLS: readonly string[] = [...BY_NAME.keys()];
export const isWasiCall = (name: string): boolean => BY_NAME.has(name);
export const parametersOf = (name: string): readonly string[] => BY_NAME.get(name)!;
export const isPlainValue = (word: string): boolean => word === "-" || word === "=";

/** Whether a function has the type of WASI's call of that name. */
export function hasWasiType(module: WasmModule, fid: number, name: string): boolean {
  if (!isWasiCall(name)) return false;
  const params = parametersOf(name).map((word) => (word === "=" ? VAL.i64 : VAL.i32));
  const results = name === "proc_exit" ? [] : [VAL.i32];
  return describeFuncType(typeOfFunction(module, fid)) === describeFuncType({ params, results });
}

/** What a parameter points to: so many bytes, or as many for each item that the parameter at `countAt` counts. */
interface Extent {
  readonly bytes: number;
  readonly countAt?: number;
  /** Whether the host writes those bytes. Otherwise it reads them. */
  readonly isWritten: boolean;
}

/** For the words whose size the arguments alone give. */
export function extentOf(word: string, position: number): Extent | undefined {
  const isWritten = word !== "in" && word !== "48n";
  if (word === "in" || word === "out") return { bytes: 1, countAt: position + 1, isWritten };
  const bytes = parseInt(word);
  return Number.isNaN(bytes) ? undefined : { bytes, countAt: word.endsWith("n") ? 2 : undefined, isWritten };
}

/** The same size, from the arguments of a call. */
export function sizeRule(word: string, position: number): ((args: readonly number[]) => number) | undefined {
  const extent = extentOf(word, position);
  if (!extent) return undefined;
  const { bytes, countAt } = extent;
  return countAt === undefined ? () => bytes : (args) => bytes * (args[countAt] >>> 0);
}
