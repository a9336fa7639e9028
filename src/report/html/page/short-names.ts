// Rust and C++ give functions names of hundreds of characters.
import { withoutSignature, withoutTypes } from "../../../symbols/short-names.js";

const LONGEST_WHOLE = 36;
/** What tells two functions of one name apart: an index or a file. */
const NAMESAKE_MARK = / (#\d+|\([^()]+\.\w+\))$/;

/** Rust's `m::<impl Drop for Vec<T>>::drop` and `<&mut Vec<T> as Drop>::drop` are methods of `Vec`. */
const AHEAD_OF_OWNER = /^[\w:]+::<impl (.*? for )?|^<&(mut )?/s;

/** The function and what it belongs to, as in `Vec::push`. */
export function shortName(name: string): string {
  if (name.length <= LONGEST_WHOLE) return name;
  const mark = NAMESAKE_MARK.exec(name);
  if (mark) return shortName(name.slice(0, mark.index)) + mark[0];
  // Go puts the path of its package first.
  if (!/::|<|\w\(/.test(name)) return name.replace(/^[\w.~/-]*\//, "");
  const segments = withoutTypes(withoutSignature(name.replace(AHEAD_OF_OWNER, "<"))).split("::");
  const named = segments.findLastIndex((segment) => !/^[{'$]/.test(segment));
  return segments.slice(Math.max(0, named - 1)).join("::") || name;
}
