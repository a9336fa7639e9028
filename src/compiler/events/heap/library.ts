// The calls by which a C library, or Rust's, makes blocks that it keeps until the program ends.
import { entryOf } from "../../../state/grouping.js";
import { importsWasi } from "../../../wasm/module.js";
import { OP } from "../../../wasm/opcodes/index.js";
import type { Code } from "../../../wasm/scan.js";
import { functionName, type Place } from "../place.js";
import { allocatorOf } from "./allocator.js";

/** All that these functions allocate is the library's: folders, the environment, handlers, streams and the thread. */
const KEEPERS = new RegExp(
  [
    "^(__wasilibc_)?(populate_preopens|(internal_)?register_preopened_fd(_unlocked)?|initialize_environ)$",
    "^(__wasilibc_init_stdio|descriptor_table_insert)$",
    "^(__cxa_atexit|__cxa_get_globals|__env_rm_add|__wasilibc_find_relpath(_alloc)?|chdir|setenv|(__)?putenv)$",
    "std(2|::)io(5|::)stdio(\\d+|::)(stdin|stdout)(\\d|::|$)",
    "std(6|::)thread.*init_current",
  ].join("|"),
);
/** Between its calls of the two, a function makes room for the arguments or the environment. This needs no names. */
const ASKS_FOR_SIZES = ["args_sizes_get", "environ_sizes_get"];
const ASKS_FOR_TEXTS = ["args_get", "environ_get"];

/** Whether the function is one of these imports, or does no more than call one. */
function isImport({ app }: Place, fid: number, names: readonly string[]): boolean {
  const callees = [...allocatorOf(app).index.calleesOf(fid)];
  const called = callees.length === 1 ? callees[0] : fid;
  return names.some((name) => importsWasi(app.module, called, name));
}

const isKeeper = ({ app, code }: Place): boolean => KEEPERS.test(functionName(app.module, code.fid));

export const isInLibrary = (place: Place): boolean =>
  isKeeper(place) ||
  allocatorOf(place.app).index.calls(place.code.fid, (callee) => isImport(place, callee, ASKS_FOR_SIZES));

/** A function's calls of those imports. */
const askings = new WeakMap<Code, readonly number[]>();

export function isLibraryCall(place: Place): boolean {
  if (isKeeper(place)) return true;
  const { code, index } = place;
  const isOneOf = (at: number | undefined, names: readonly string[]): boolean =>
    at !== undefined && isImport(place, code.firstIndex(at), names);
  const asking = entryOf(askings, code, () =>
    code.indicesOf(OP.call).filter((at) => isOneOf(at, [...ASKS_FOR_SIZES, ...ASKS_FOR_TEXTS])),
  );
  const [last, next] = [asking.findLast((at) => at < index), asking.find((at) => at > index)];
  return isOneOf(last, ASKS_FOR_SIZES) && isOneOf(next, ASKS_FOR_TEXTS);
}
