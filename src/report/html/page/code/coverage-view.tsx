// Coverage as a tree of files, and the functions that never ran.
import type { JSX } from "preact";
import { useContext, useMemo } from "preact/hooks";
import type { Ratio } from "../../../coverage/files.js";
import { withCommas } from "../../../value-text.js";
import type { PageFile } from "../../page-data.js";
import { headingOf } from "../../units.js";
import { DataTable, Share, type TableColumn } from "../data-table.js";
import { useKept, useKeys } from "../hooks.js";
import { Name, PlaceLink, TargetsContext } from "../links.js";
import type { ViewProps } from "../report.js";
import { fileTree, type FileNode } from "./file-tree.js";
import { goToMiss } from "./misses.js";

const ROWS_IN_SIGHT = 100;

const missedOf = ({ ratios: [[hit, found]] }: FileNode): number => found - hit;

function RatioCell({ ratio: [hit, found] }: { readonly ratio: Ratio }): JSX.Element {
  if (found === 0) return <>-</>;
  const level = hit >= 0.8 * found ? "high" : hit >= 0.5 * found ? "medium" : "low";
  return (
    <span class={`ratio ${level}`}>
      <span class="faint minor">
        {withCommas(hit)}/{withCommas(found)}
      </span>{" "}
      <Share fraction={hit / found} />
    </span>
  );
}

function MissedFunctions({ files }: { readonly files: readonly PageFile[] }): JSX.Element | null {
  const rows = useMemo(
    () =>
      files.flatMap(({ title, missedFunctions }) =>
        missedFunctions.map(([name, line]) => ({ name, title, line })),
      ),
    [files],
  );
  if (rows.length === 0) return null;
  return (
    <section class="card narrow missed-functions">
      <h2>Functions that never ran</h2>
      <DataTable
        label="functions that never ran"
        columns={[
          { title: "Function", cell: ({ name }) => <Name name={name} /> },
          { title: "Source", cell: ({ title, line }) => <PlaceLink file={title} line={line} /> },
        ]}
        rows={rows}
        keyOf={({ name, title }) => `${name} ${title}`}
        matcher={(wanted) => (row) => `${row.name} ${row.title}`.toLowerCase().includes(wanted)}
      />
    </section>
  );
}

export function CoverageView({ data }: ViewProps): JSX.Element {
  const { measures, files } = data.coverage!;
  const { listings } = useContext(TargetsContext);
  const roots = useMemo(() => fileTree(files), [files]);
  const own = useMemo(() => files.filter(({ isOwn }) => isOwn === files[0].isOwn), [files]);
  const [toggled, setToggled] = useKept<readonly string[]>("toggled folders", []);
  const [isWorstFirst, setWorstFirst] = useKept("worst first", false);
  const isOpen = (node: FileNode): boolean => (node !== roots[1]) !== toggled.includes(node.path);
  const toggle = ({ path }: FileNode): void =>
    setToggled(toggled.includes(path) ? toggled.filter((each) => each !== path) : [...toggled, path]);
  function rowsOf(node: FileNode): FileNode[] {
    const children = isOpen(node) ? (node.children ?? []) : [];
    const ordered = isWorstFirst
      ? children.toSorted((left, right) => missedOf(right) - missedOf(left))
      : children;
    return [node, ...ordered.flatMap(rowsOf)];
  }

  const readable = own.flatMap(({ title }) => listings.get(title) ?? []);
  const goToFirstMiss = (): void => goToMiss(readable, 0, -1, 1);
  useKeys({ n: goToFirstMiss });

  const nameCell = (node: FileNode): JSX.Element => (
    <div style={{ paddingLeft: `${node.depth * 16}px` }}>
      {node.children ? (
        <button class="folder" aria-expanded={isOpen(node)} onClick={() => toggle(node)}>
          {node.name}
        </button>
      ) : (
        <PlaceLink file={node.path}>{node.name}</PlaceLink>
      )}
    </div>
  );
  const ratioColumn = (measure: string, at: number): TableColumn<FileNode> => ({
    title: headingOf(measure),
    kind: "share",
    cell: ({ ratios }) => <RatioCell ratio={ratios[at]} />,
  });
  return (
    <>
      <section class="card coverage">
        <div class="controls">
          <h2>Files</h2>
          <label>
            <input type="checkbox" checked={isWorstFirst} onChange={() => setWorstFirst(!isWorstFirst)} />{" "}
            Most missed first
          </label>
          {readable.length > 0 && (
            <button aria-keyshortcuts="n" onClick={goToFirstMiss}>
              First miss <kbd>n</kbd>
            </button>
          )}
        </div>
        <DataTable
          label="coverage by file"
          columns={[{ title: "File", cell: nameCell }, ...measures.map(ratioColumn)]}
          rows={roots.flatMap(rowsOf)}
          keyOf={({ path }) => path}
          pageSize={ROWS_IN_SIGHT}
        />
      </section>
      <MissedFunctions files={own} />
    </>
  );
}
