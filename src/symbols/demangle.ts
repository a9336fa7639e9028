import { Unreadable } from "./mangling/cursor.js";
import { demangleItanium } from "./mangling/itanium.js";
import { demangleRustLegacy } from "./mangling/rust-legacy.js";
import { demangleRustV0 } from "./mangling/rust-v0.js";

/** What link-time optimisation appends to make a private symbol unique. */
const LLVM_SUFFIX = /\.llvm\.[\dA-F@]+$/;

/** A Rust or C++ symbol as its source spells it. Any other name, or one not wholly understood, stays as it is. */
export function demangle(name: string): string {
  const symbol = name.replace(LLVM_SUFFIX, "");
  try {
    return demangleRustLegacy(symbol) ?? demangleRustV0(symbol) ?? demangleItanium(symbol) ?? name;
  } catch (error) {
    // A RangeError is a symbol nested deeper than the stack.
    if (error instanceof Unreadable || error instanceof RangeError) return name;
    throw error;
  }
}
