// What a profile's names say of it as a whole: which crates or files its work is in, and how much of it has no name.
import { entryOf } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { addExactly, type Numeric } from "../../state/values.js";
import { crateOf } from "../../symbols/names/source-marks.js";
import { briefPath, type FormatContext, type NamedFunction } from "../context.js";
import { profilesOf, type WeightedStack } from "../stacks.js";
import { percent } from "../value-text.js";

/** The share of a profile's own work from which its lack of names is worth a note. */
const MUCH = 0.25;
const RUST_SYMBOL = /^_R|17h[\da-f]{16}E|::h[\da-f]{16}\b/;

export interface Group {
  /** One that rests on a guess starts with a tilde. */
  readonly name: string;
  readonly self: Numeric;
}

function selfWeights(
  stacks: readonly WeightedStack[],
  { named = [] }: FormatContext,
): [NamedFunction | undefined, Numeric][] {
  const byLabel = new Map(named.map((each) => [each.label, each]));
  const weights = new Map<NamedFunction | undefined, Numeric>();
  for (const { frames, weight } of stacks) {
    // Inlined calls and the other parts of a key come after the function.
    const owner = byLabel.get(frames.findLast((frame) => byLabel.has(frame))!);
    weights.set(owner, addExactly(weights.get(owner) ?? 0, weight));
  }
  return [...weights];
}

function crateOfFunction({ name, label, source, file }: NamedFunction): string | undefined {
  const path = source ?? file;
  const inPath = path?.endsWith(".rs") ? crateOf(path) : undefined;
  return inPath ?? (RUST_SYMBOL.test(name) ? /(\w+)::/.exec(label)?.[1] : undefined);
}

/** By crate if there are several, else by file. Nothing unless several are known. */
export function groupsOf(
  stacks: readonly WeightedStack[],
  context: FormatContext,
): { by: "crate" | "file"; groups: Group[] } | undefined {
  const weights = selfWeights(stacks, context);
  const fileOf = ({ source, file }: NamedFunction): string | undefined => {
    const path = source ?? file;
    return path && briefPath(path, context);
  };
  const isByCrate = new Set(weights.flatMap(([each]) => (each && crateOfFunction(each)) ?? [])).size > 1;
  const groups = new Map<string | undefined, { self: Numeric; isGuess: boolean }>();
  for (const [each, weight] of weights) {
    const name = each && ((isByCrate ? crateOfFunction(each) : undefined) ?? fileOf(each));
    const group = entryOf(groups, name, () => ({ self: 0, isGuess: false }));
    group.self = addExactly(group.self, weight);
    group.isGuess ||= name !== undefined && each!.source === undefined && each!.file !== undefined;
  }
  if (groups.size - Number(groups.has(undefined)) < 2) return undefined;
  return {
    by: isByCrate ? "crate" : "file",
    groups: [...groups].map(([name = "(unknown)", { self, isGuess }]) => ({
      name: isGuess ? `~${name}` : name,
      self,
    })),
  };
}

/** What the report says, once for a module, if much of a profile is in functions without a name. */
export function namelessNote(rows: readonly Row[], context: FormatContext): string | undefined {
  if (!context.named?.some(({ isGuess }) => isGuess)) return undefined;
  const shares = profilesOf(rows, context).map(({ name, stacks }) => {
    const weights = selfWeights(stacks, context);
    const sum = (all: typeof weights): number => all.reduce((total, [, weight]) => total + Number(weight), 0);
    return { name, share: sum(weights.filter(([each]) => each?.isGuess)) / sum(weights) };
  });
  const most = shares.find(({ share }) => share >= MUCH);
  if (!most) return undefined;
  const hasHints = context.named.some(({ hint }) => hint !== undefined);
  const advice = context.advice?.();
  return [
    `${percent(most.share)} of \`${most.name}\` is in functions without names${hasHints ? " (~ marks a guess)" : ""}`,
    ...(advice === undefined ? [] : [advice]),
  ].join("; ");
}
