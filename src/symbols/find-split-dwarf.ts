// Finds the `.dwo` or `.dwp` files of a build with `-gsplit-dwarf`, and packs them into its debug file.
import { basename, dirname, join } from "node:path";
import { Sections } from "../wasm/sections.js";
import { sectionsOf } from "./debug-file.js";
import { ATTRIBUTE } from "./dwarf/constants.js";
import { readUnits, splitUnitsIn, type Unit } from "./lines/debug-info.js";
import { findDwarf, SPLIT_FILE_SECTION } from "./lines/dwarf.js";
import { joinPath } from "./lines/paths.js";

export interface SplitDwarf {
  /** The given one, with the files that were found. */
  readonly debugFile?: Uint8Array;
  /** The files that the module names, and that are not there or of another build. */
  readonly missing: readonly string[];
}

const splitFileOf = ({ root, isSplit }: Unit): string | undefined =>
  isSplit ? undefined : (root.string(ATTRIBUTE.dwoName) ?? root.string(ATTRIBUTE.gnuDwoName));

/** Looks for `MODULE.dwp`, and for each `.dwo` where the compiler wrote it and beside the module. A hash tells the right one. */
export function findSplitDwarf(
  { bytes, path }: { readonly bytes: Uint8Array; readonly path: string },
  debugFile: Uint8Array | undefined,
  read: (path: string) => Uint8Array | undefined,
): SplitDwarf {
  const packed = new Sections(debugFile);
  const own = sectionsOf(bytes)?.custom;
  const custom = own ? [...own, ...packed.custom] : [];
  // Split units keep their addresses in this section.
  const dwarf = custom.some(({ name }) => name === ".debug_addr") ? findDwarf({ bytes, custom }) : undefined;
  if (!dwarf) return { debugFile, missing: [] };
  const skeletons = new Map(
    readUnits(dwarf)
      .filter(splitFileOf)
      .map((unit) => [unit.id, unit]),
  );
  const count = skeletons.size;
  const take = (place: string): boolean => {
    const payload = /\.dw[op]$/.test(place) ? read(place) : undefined;
    const units = payload ? splitUnitsIn(payload, dwarf) : [];
    const isWanted = units.filter(({ id }) => skeletons.delete(id)).length > 0;
    if (isWanted) packed.custom.push({ name: SPLIT_FILE_SECTION, payload: payload! });
    return isWanted;
  };
  if (count > 0) take(`${path}.dwp`);
  for (const unit of skeletons.values()) {
    const name = joinPath(splitFileOf(unit)!);
    const written = joinPath(unit.root.string(ATTRIBUTE.compDir) ?? "", name);
    [written, joinPath(dirname(path), name), join(dirname(path), basename(name))].some(take);
  }
  return {
    debugFile: skeletons.size < count ? packed.toBytes() : debugFile,
    missing: [...skeletons.values()].map((unit) => splitFileOf(unit)!),
  };
}
