// The lifeline is a socket that the command gets, and that all its descendants inherit. So the session's end of it
// closes when the last of them has ended, even one that no hook has heard of.
import { closeSync, fstatSync, type Stats } from "node:fs";
import { orNothing } from "../../diagnostics/or-nothing.js";

/**
 * Far above the descriptors that shell scripts use. Node passes it on to its children too, since there is a gap below
 * it.
 */
const LOWEST_DESCRIPTOR = 137;

const statsOf = (descriptor: number): Stats | undefined => orNothing(() => fstatSync(descriptor));

/** A descriptor that this process does not already pass on. Windows has no lifeline, and gets -1. */
export function lifelineDescriptor(): number {
  if (process.platform === "win32") return -1;
  let descriptor = LOWEST_DESCRIPTOR;
  while (statsOf(descriptor)) descriptor++;
  return descriptor;
}

/** For a process that has sent its last snapshot. It may take seconds more to end, while V8 finishes compiling. */
export function releaseLifeline(descriptor: number): void {
  if (statsOf(descriptor)?.isSocket()) closeSync(descriptor);
}
