// The calls by which a C library, or Rust's, makes blocks that it keeps until the program ends.
import { OP } from "../../../wasm/opcodes/index.js";
import { functionName, type Place } from "../place.js";
import { allocatorOf } from "./allocator.js";

/** All that these functions allocate is the library's: folders, the environment, handlers, streams and the thread. */
const KEEPERS = new RegExp(
  [
    "^(__wasilibc_)?(populate_preopens|(internal_)?register_preopened_fd(_unlocked)?|initialize_environ)$",
    "^(__emscripten_environ_constructor|__cxa_atexit|__cxa_get_globals|__env_rm_add|__wasilibc_find_relpath(_alloc)?|chdir|setenv|(__)?putenv)$",
    "std(2|::)io(5|::)stdio(\\d+|::)(stdin|stdout)(\\d|::|$)",
    "std(6|::)thread.*init_current",
  ].join("|"),
);
/** These make the arguments of `main`, and then call it. */
const STARTERS = /^(__main_void|__original_main)$/;
const MAIN = /^(main|__main_argc_argv)$/;

export function isInLibrary({ app, code }: Place): boolean {
  const name = functionName(app.module, code.fid);
  return KEEPERS.test(name) || STARTERS.test(name);
}

export function isLibraryCall({ app, code, instruction }: Place): boolean {
  const name = functionName(app.module, code.fid);
  if (KEEPERS.test(name)) return true;
  if (!STARTERS.test(name) || instruction.opcode !== OP.call) return false;
  const { entries, index } = allocatorOf(app);
  // Where `main` is inlined, the calls may be the program's.
  return (
    entries.has(instruction.values[0]) &&
    index.calls(code.fid, (callee) => MAIN.test(functionName(app.module, callee)))
  );
}
