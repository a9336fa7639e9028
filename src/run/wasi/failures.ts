// A call fails by throwing, as Node's own calls do. Each version of WASI turns that into its own form of error.
import { ERRORS, type ErrorCode } from "../../wasm/wasi/errors.js";

/** Not an `Error`: programs try many paths that do not exist, and a stack trace costs more than the call. */
class Refusal {
  constructor(readonly code: ErrorCode) {}
}

export function refuse(code: ErrorCode): never {
  throw new Refusal(code);
}

/** Rethrows what is neither a refusal nor an error of the system, such as a trap. */
export function codeOf(thrown: unknown): ErrorCode {
  if (thrown instanceof Refusal) return thrown.code;
  const { code = "", syscall } = thrown as NodeJS.ErrnoException;
  if (syscall === undefined) throw thrown;
  // A pipe's other end has gone: Windows says `EOF`, and Node's pipes to a child are sockets.
  if (code === "EOF" || code === "ECONNRESET") return "EPIPE";
  return code in ERRORS ? (code as ErrorCode) : "EIO";
}
