// The probes that fire `wasm:heap:host_access` for each buffer of a call of WASI.
import { IOVEC_SIZE } from "../../../wasm/wasi/buffers.js";
import { extentOf, parametersOf, WASI_CALLS } from "../../../wasm/wasi/calls.js";

/** A list that lies outside the memory is the host's to refuse, so it must not trap here. */
const FUNCTIONS = `
  // What the latest \`args_sizes_get\` or \`environ_sizes_get\` has told: the number of strings, and their bytes.
  var $args: (u64, u64); var $environ: (u64, u64);

  fn $pass(address: u64, length: u64, is_write: bool) {
    $block = address; $size = length; $is_write = is_write;
    if (length > 0) { $on_host_access(); }
  }

  fn $pass_list(list: u64, count: u64, is_write: bool) {
    var end = list + ${IOVEC_SIZE} * count;
    $pass(list, end - list, false);
    if (has_memory) {
      while (list < end && end <= mem_size(APP_MEMID) as u64 * page_size(APP_MEMID) as u64) {
        $pass(load_u32(list) as u64, load_u32(list + 4) as u64, is_write);
        list += ${IOVEC_SIZE};
      }
    }
  }`;

const param = (position: number): string => `unsigned(param${position})`;

function passing(call: string, word: string, position: number): string {
  const [address, extent] = [param(position), extentOf(word, position)];
  const strings = `$${call.replace("_get", "")}`;
  if (extent) {
    const count = extent.countAt === undefined ? 1 : param(extent.countAt);
    return `$pass(${address}, ${extent.bytes} * ${count}, ${extent.isWritten});`;
  }
  if (word === "list") return `$pass(${address}, 4 * ${strings}.0, true);`;
  if (word === "text") return `$pass(${address}, ${strings}.1, true);`;
  if (word === "read" || word === "write")
    return `$pass_list(${address}, ${param(position + 1)}, ${word === "read"});`;
  return "";
}

function probeFor(call: string): string {
  const statements = parametersOf(call)
    .map((word, position) => passing(call, word, position))
    .join("");
  return (
    statements &&
    `wasm:import:entry / $wasi_call == "${call}" / { $request_depth = depth + 1; $callee = fid; ${statements} }`
  );
}

const notingSizes = (strings: string): string => `
  wasm:import:exit / $wasi_call == "${strings}_sizes_get" && result0 == 0 / {
    if (has_memory) { $${strings} = (load_u32(param0) as u64, load_u32(param1) as u64); }
  }`;

/** It calls `$on_host_access`. */
export const hostAccessBookkeeping = (): string =>
  [FUNCTIONS, ...WASI_CALLS.map(probeFor), ...["args", "environ"].map(notingSizes)].join("\n");
