// The descriptors that this process was started with, such as that of `3>log` or `<(command)`.
import { constants, fstatSync, readdirSync, type Stats } from "node:fs";
import { orNothing } from "../../diagnostics/or-nothing.js";

function openDescriptors(): [number, Stats][] {
  const names = process.platform === "win32" ? [] : (orNothing(() => readdirSync("/dev/fd")) ?? []);
  return names
    .map(Number)
    .flatMap((number) => orNothing<[number, Stats][]>(() => [[number, fstatSync(number)]]) ?? []);
}

/**
 * Call this before any file is opened. Node does not tell which descriptors it has inherited, so this leaves out what
 * looks like its event loop's: those that are no kind of file, and pipes of which we hold both ends.
 */
export function inheritedDescriptors(): number[] {
  const open = openDescriptors();
  const isInherited = (number: number, stats: Stats): boolean => {
    if (!stats.isFIFO()) return (stats.mode & constants.S_IFMT) !== 0;
    const others = open.flatMap(([other, { ino }]) =>
      other !== number && ino === stats.ino && ino !== 0 ? [other] : [],
    );
    // Only on Linux do the two ends of a pipe have one inode.
    return others.some((other) => other <= 2) || (others.length === 0 && process.platform === "linux");
  };
  return open.filter(([number, stats]) => number > 2 && isInherited(number, stats)).map(([number]) => number);
}
