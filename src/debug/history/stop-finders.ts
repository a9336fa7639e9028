// What the reverse commands look for.
import type { Scope } from "../../symbols/dwarf/scopes.js";
import type { Spot } from "../../symbols/program/index.js";
import { spotOf, type Frame } from "../machine/frame.js";
import type { Machine } from "../machine/machine.js";
import { FREELY } from "../machine/pause.js";
import type { Plan } from "../machine/versions.js";
import { keyOfPath, sharedLength, type LineRules } from "../stepping.js";
import type { Symbols } from "../symbols.js";
import type { StopFinder } from "./search.js";

export const NO_STOP_FINDER: StopFinder = { planFor: () => FREELY, look: () => undefined, isSure: true };

/** Every moment is wanted, but only jumps can come just before the end of a jump. */
export const jumpStopFinder: StopFinder = {
  planFor: ({ layout: { code } }) => ({
    key: "jumps",
    stopsAt: (index) => !!code.opcode(index).flow,
    entersCalls: true,
  }),
  look: () => Infinity,
  looksAmidProbes: true,
  isSure: true,
};

/** A probe can end the run at any instruction. */
export const instructionStopFinder: StopFinder = {
  ...jumpStopFinder,
  planFor: () => ({ key: "all", stopsAt: () => true, entersCalls: true }),
};

/** The frames of the present, by their births, with the inlined calls that each stands in. */
export type Present = ReadonlyMap<number, readonly Scope[]>;

/** What an instruction belongs to, such as a line. The wanted moments are those at which that changes. */
interface Region {
  readonly key: string;
  readonly inlined: number;
  readonly isWanted: boolean;
}

export interface Regions {
  /** Equal ones promise equal regions. */
  keyFor(frame: Frame): string;
  regionAt(frame: Frame, spot: Spot): Region | undefined;
  /** Whether to follow the program into a call that has ended by now. */
  enters?(frame: Frame): boolean;
}

export class RegionStopFinder implements StopFinder {
  private last?: { readonly identity: number; readonly key: string };

  constructor(
    private readonly machine: Machine,
    private readonly present: Present,
    protected readonly regions: Regions,
    isFirst: boolean,
  ) {
    if (isFirst) this.last = { identity: 0, key: "" };
  }

  get isSure(): boolean {
    return this.last !== undefined;
  }

  /** The innermost frame that counts, and what tells its call from others. An outermost one always counts. */
  protected get counted(): { depth: number; identity: number } {
    const { frames } = this.machine;
    let depth = Math.max(
      0,
      frames.findLastIndex(({ birth }) => this.present.has(birth)),
    );
    while (depth + 1 < frames.length && this.regions.enters?.(frames[depth + 1])) depth++;
    return { depth, identity: frames[depth]?.birth };
  }

  protected mayEnterCountedCall(depth: number): boolean {
    return this.regions.enters !== undefined || depth < this.present.size - 1;
  }

  get idleSince(): number | undefined {
    return this.machine.frames[this.counted.depth + 1]?.birth;
  }

  planFor(frame: Frame): Plan {
    const [{ machine, regions, last }, { depth, identity }] = [this, this.counted];
    if (frame !== machine.frames[depth]) return FREELY;
    const { fid } = spotOf(frame);
    const current = last?.identity === identity ? last.key : undefined;
    const entersCalls = this.mayEnterCountedCall(depth);
    const stopsAt = (index: number): boolean =>
      (regions.regionAt(frame, { fid, index })?.key ?? current) !== current;
    return { key: `back ${regions.keyFor(frame)} ${entersCalls} ${current}`, stopsAt, entersCalls };
  }

  look(): number | undefined {
    const [{ machine, last }, { depth, identity }] = [this, this.counted];
    const frame = machine.frames[depth];
    const region = this.regions.regionAt(frame, spotOf(frame));
    if (!region) return undefined;
    this.last = { identity, key: region.key };
    const isNew = last !== undefined && (last.identity !== identity || last.key !== region.key);
    return isNew && region.isWanted && frame === machine.frames.at(-1) ? region.inlined : undefined;
  }
}

/** The starts of lines, as `step` or `next` would stop at them. */
export function lineRegions(rules: LineRules, present: Present, enters: boolean): Regions {
  const { symbols } = rules;
  const pathOf = ({ birth }: Frame): readonly Scope[] => present.get(birth) ?? [];
  return {
    keyFor: (frame) => `lines ${enters} ${rules.needsSource} ${keyOfPath(pathOf(frame))}`,
    enters: enters ? (frame) => rules.isWorthEntering(spotOf(frame).fid) : undefined,
    regionAt(frame, spot) {
      if (rules.isBracket(spot) || spot.index < symbols.afterPrologue(spot.fid).index) return undefined;
      const chain = symbols.inlinedAt(spot);
      let inlined = sharedLength(chain, pathOf(frame));
      while (enters && inlined < chain.length && rules.shownLine(spot, inlined + 1)) inlined++;
      const line = rules.shownLine(spot, inlined);
      return (
        line && {
          key: `${keyOfPath(chain.slice(0, inlined))} ${line.line} ${line.file}`,
          inlined,
          isWanted: true,
        }
      );
    },
  };
}

/** Each instruction of the frames that count. */
export const INSTRUCTIONS: Regions = {
  keyFor: () => "instructions",
  regionAt: (_, { index }) => ({ key: `${index}`, inlined: Infinity, isWanted: true }),
};

/** The entries into the last of a frame's inlined calls. */
export function entriesInto(symbols: Symbols, birth: number, path: readonly Scope[]): Regions {
  return {
    keyFor: (frame) => `entries ${frame.birth === birth} ${keyOfPath(path)}`,
    regionAt(frame, spot) {
      const isWanted = frame.birth === birth && symbols.inlinedAt(spot).includes(path.at(-1)!);
      return { key: `${isWanted}`, inlined: path.length - 1, isWanted };
    },
  };
}
