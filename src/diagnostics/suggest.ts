import { distance as editDistance } from "fastest-levenshtein";

/** "did you mean `x`?", if some candidate is a likely spelling of `name`. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = Math.max(1, Math.floor(name.length / 3));
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) > limit) continue;
    const distance = editDistance(name, candidate);
    if (distance > 0 && distance <= limit) [best, limit] = [candidate, distance - 1];
  }
  return best && `did you mean \`${best}\`?`;
}
