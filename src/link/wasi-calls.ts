// The parameters of WASI preview 1, as far as they point into memory.

/**
 * One word for each parameter: `-` is a plain value; a number is a pointer to a result of that many bytes;
 * `in` and `out` point to as many bytes as the next parameter says; `write` and `read` point to a list of
 * buffers, and the next parameter counts them; `list` and `text` take the pointers and the bytes of strings.
 */
const PARAMETERS: Readonly<Record<string, string>> = {
  "args_get environ_get": "list text",
  "args_sizes_get environ_sizes_get": "4 4",
  clock_res_get: "- 8",
  clock_time_get: "- - 8",
  "fd_advise fd_allocate fd_close fd_datasync fd_sync fd_renumber proc_exit sched_yield": "",
  "fd_fdstat_set_flags fd_fdstat_set_rights fd_filestat_set_size fd_filestat_set_times": "",
  fd_fdstat_get: "- 24",
  fd_filestat_get: "- 64",
  "fd_prestat_get fd_tell": "- 8",
  fd_prestat_dir_name: "- out -",
  fd_read: "- read - 4",
  fd_pread: "- read - - 4",
  fd_write: "- write - 4",
  fd_pwrite: "- write - - 4",
  fd_readdir: "- out - - 4",
  fd_seek: "- - - 8",
  "path_create_directory path_remove_directory path_unlink_file": "- in -",
  path_filestat_get: "- - in - 64",
  path_filestat_set_times: "- - in -",
  path_link: "- - in - - in -",
  path_open: "- - in - - - - - 4",
  path_readlink: "- in - out - 4",
  path_rename: "- in - - in -",
  path_symlink: "in - - in -",
  random_get: "out -",
};

const BY_NAME = new Map(
  Object.entries(PARAMETERS).flatMap(([names, words]) =>
    names.split(" ").map((name) => [name, words.split(" ")] as const),
  ),
);

export const isBridged = (name: string): boolean => BY_NAME.has(name);
export const parametersOf = (name: string): readonly string[] => BY_NAME.get(name)!;

export const ERRNO = { success: 0, badDescriptor: 8, notSupported: 52, overflow: 61 } as const;
export const [STANDARD_OUTPUT, STANDARD_ERROR] = [1, 2];

/** What a library gets where there is no WASI: no arguments, no variables and no files. */
export function offlineErrno(name: string): number {
  if (/^(args|environ)_/.test(name)) return ERRNO.success;
  return /^(fd|path)_/.test(name) ? ERRNO.badDescriptor : ERRNO.notSupported;
}
