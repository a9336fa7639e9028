// A profile with one row for each crate or source file.
import type { FormatContext } from "../context.js";
import { groupsOf } from "../names/origins.js";
import { isDrawable, type WeightedStack } from "../stacks.js";
import { ranking, type Section } from "./section.js";

/** `amount` names the column of the weights. */
export function groupSections(
  name: string,
  stacks: readonly WeightedStack[],
  context: FormatContext,
  amount = "self",
): Section[] {
  const found = groupsOf(stacks.filter(isDrawable), context);
  if (!found) return [];
  const columns = [
    { title: found.by, kind: "path" },
    { title: amount, kind: "amount" },
  ] as const;
  return [
    ranking(
      `${name} by ${found.by}`,
      columns,
      found.groups.map(({ name, self }) => [name, self]),
    ),
  ];
}
