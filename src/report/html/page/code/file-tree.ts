// Files in their folders, each folder with the sums of what it holds.
import { groupBy } from "../../../../state/grouping.js";
import type { Ratio } from "../../../coverage/files.js";
import type { PageFile } from "../../page-data.js";
import { sum } from "../../units.js";

export interface FileNode {
  /** A folder that holds only one thing shares a node with it. */
  readonly name: string;
  readonly path: string;
  readonly depth: number;
  readonly ratios: readonly Ratio[];
  /** Undefined for a file. */
  readonly children?: readonly FileNode[];
}

function sums(files: readonly PageFile[]): Ratio[] {
  const total = (measure: number, part: 0 | 1): number =>
    sum(files.map(({ ratios }) => ratios[measure][part]));
  return files[0].ratios.map((_, measure) => [total(measure, 0), total(measure, 1)]);
}

const nextPart = ({ title }: PageFile, start: number): string =>
  title.slice(start, title.indexOf("/", start) + 1 || undefined);

/** `start` is the length of the path that all of `files` share. */
function nodesOf(files: readonly PageFile[], start: number, depth: number): FileNode[] {
  return [...groupBy(files, (file) => nextPart(file, start)).values()].map((same) => {
    const [first] = same;
    let end = start;
    while (end < first.title.length && same.every((file) => nextPart(file, end) === nextPart(first, end)))
      end += nextPart(first, end).length;
    const node = {
      name: first.title.slice(start, end),
      path: first.title.slice(0, end),
      depth,
      ratios: sums(same),
    };
    return end < first.title.length ? { ...node, children: nodesOf(same, end, depth + 1) } : node;
  });
}

/** The user's own files, then the others. */
export function fileTree(files: readonly PageFile[]): FileNode[] {
  const groups = groupBy(files, ({ isOwn }) => isOwn);
  return [...groups].map(([isOwn, own]) => {
    const name = isOwn ? "Your files" : groups.size > 1 ? "Other files" : "All files";
    return { name, path: name, depth: 0, ratios: sums(own), children: nodesOf(own, 0, 1) };
  });
}
