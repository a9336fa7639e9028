// Which source files are the user's own, and which of them a report is to show.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import picomatch from "picomatch";
import { fail } from "../diagnostics/diagnostic.js";
import { ELSEWHERE } from "../symbols/lines/paths.js";
import { memoised } from "../symbols/memoised.js";

/** Above the project, hidden like `.cargo`, or installed. */
const NOT_OWN = /^(\.|node_modules$|site-packages$)/;
const PROJECT_FILES =
  ".git .hg .jj Cargo.toml go.mod package.json CMakeLists.txt meson.build build.zig".split(" ");
const BUILD_FOLDER = /^(_?build.*|cmake-build.*|out|dist|target|bin|obj)$/i;

const withSlashes = (path: string): string => path.replaceAll(sep, "/");

/** The nearest folder at or above `folder` that looks like a project's, or that holds the build's. Never the home folder. */
function projectAround(folder: string): string {
  const above: string[] = [];
  for (let each = folder; each !== dirname(each) && each !== homedir(); each = dirname(each))
    above.push(each);
  const build = above.slice(0, -1).find((each) => BUILD_FOLDER.test(basename(each)));
  const isProject = (each: string): boolean =>
    PROJECT_FILES.some((name) => existsSync(join(each, name))) ||
    (build !== undefined && each === dirname(build));
  return above.find(isProject) ?? folder;
}

/** Gives the path from `folder` of a file of the project there. Libraries often have relative paths too, so those must exist. */
export function ownPathsUnder(folder: string): (file: string) => string | undefined {
  const project = projectAround(resolve(folder));
  return memoised((file) => {
    if (ELSEWHERE.test(file)) return undefined;
    const place = isAbsolute(file)
      ? file
      : [folder, project].map((each) => resolve(each, file)).find(existsSync);
    const isUnder = (root: string): boolean => {
      const path = relative(root, place!);
      return !isAbsolute(path) && !path.split(sep).some((part) => NOT_OWN.test(part));
    };
    return (
      (place && (isUnder(folder) || isUnder(project)) && withSlashes(relative(folder, place))) || undefined
    );
  });
}

/** Matches the files that the glob names, and those in the folders that it names. Brackets stand for themselves. */
function matcherOf(glob: string): (path: string) => boolean {
  const pattern = glob.replace(/[()[\]|]/g, "\\$&");
  return picomatch([pattern, `${pattern}/**`], { dot: true, nonegate: true });
}

/** A glob names files or folders from `folder`. One that finds none there may start at any part of a path. */
function filesMatching(glob: string, files: readonly string[], folder: string): string[] {
  const ownPath = ownPathsUnder(folder);
  const fromFolder = (path: string): string => withSlashes(relative(folder, resolve(folder, path)));
  const near = fromFolder(glob);
  const here = near ? matcherOf(near) : () => true;
  const found = files.filter((file) => {
    const path =
      ownPath(file) ?? (near && (isAbsolute(file) || file.startsWith("..")) ? fromFolder(file) : undefined);
    return (
      path !== undefined && here(path) && path.startsWith("../") === (near === ".." || near.startsWith("../"))
    );
  });
  if (found.length > 0 || !near) return found;
  const anywhere = matcherOf(`**/${withSlashes(glob).replace(/\/+$/, "")}`);
  return files.filter((file) => anywhere(file.replace(/^(\.{0,2}\/)+/, "")));
}

/** The files that any of the globs names. A glob that names none is a mistake, and would give an empty report. */
export function selectFiles(globs: readonly string[], all: Iterable<string>, folder: string): Set<string> {
  const files = [...all];
  const found = globs.map((glob) => filesMatching(glob, files, folder));
  if (found.every(({ length }) => length === 0)) {
    const example = files.find(ownPathsUnder(folder)) ?? files[0];
    fail(
      `no source file matches ${globs.map((glob) => `\`${glob}\``).join(" or ")}`,
      example === undefined ? "the report has no source lines" : `the files have names such as ${example}`,
    );
  }
  return new Set(found.flat());
}
