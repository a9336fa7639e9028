// WASI's errors.

/** By POSIX's name, which is Node's too: the number in preview 1, and the name in WASI 0.2. */
export const ERRORS = {
  EACCES: [2, "access"],
  EAGAIN: [6, "would-block"],
  EBADF: [8, "bad-descriptor"],
  EBUSY: [10, "busy"],
  EDQUOT: [19, "quota"],
  EEXIST: [20, "exist"],
  EFBIG: [22, "file-too-large"],
  EILSEQ: [25, "illegal-byte-sequence"],
  EINTR: [27, "interrupted"],
  EINVAL: [28, "invalid"],
  EIO: [29, "io"],
  EISDIR: [31, "is-directory"],
  ELOOP: [32, "loop"],
  EMFILE: [33, "io"],
  EMLINK: [34, "too-many-links"],
  ENAMETOOLONG: [37, "name-too-long"],
  ENFILE: [41, "io"],
  ENODEV: [43, "no-device"],
  ENOENT: [44, "no-entry"],
  ENOMEM: [48, "insufficient-memory"],
  ENOSPC: [51, "insufficient-space"],
  ENOSYS: [52, "unsupported"],
  ENOTDIR: [54, "not-directory"],
  ENOTEMPTY: [55, "not-empty"],
  ENOTSOCK: [57, "invalid"],
  ENOTSUP: [58, "unsupported"],
  ENXIO: [60, "no-such-device"],
  EOVERFLOW: [61, "overflow"],
  EPERM: [63, "not-permitted"],
  EPIPE: [64, "pipe"],
  EROFS: [69, "read-only"],
  ESPIPE: [70, "invalid-seek"],
  ETXTBSY: [74, "text-file-busy"],
  EXDEV: [75, "cross-device"],
} as const;

export type ErrorCode = keyof typeof ERRORS;

export const SUCCESS = 0;
export const ERRNO = Object.fromEntries(
  Object.entries(ERRORS).map(([code, [errno]]) => [code, errno]),
) as Readonly<Record<ErrorCode, number>>;

/** What a library gets where there is no WASI: no arguments, no variables and no files. */
export function offlineErrno(name: string): number {
  if (/^(args|environ)_/.test(name)) return SUCCESS;
  return /^(fd|path|sock)_/.test(name) ? ERRNO.EBADF : ERRNO.ENOSYS;
}
