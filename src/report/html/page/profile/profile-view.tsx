// A profile: its flame graph, its functions, and one of them in detail.
import type { JSX } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { counted, percent } from "../../../value-text.js";
import type { PageFunction, PageProfile, PageTable } from "../../page-data.js";
import { headingOf } from "../../units.js";
import { navigate, type Address } from "../address.js";
import { amountColumns, DataTable } from "../data-table.js";
import { useChoice, useKeys } from "../hooks.js";
import { ChoiceLink, keyOf, PlaceLink } from "../links.js";
import type { ViewProps } from "../report.js";
import { TableCard } from "../tables-view.js";
import { Breadcrumb } from "./breadcrumb.js";
import { CallTree, type FunctionWeight } from "./call-tree.js";
import { FlameGraph } from "./flame-graph.js";
import { bottomUp, idOf, topDown, type Frame } from "./frames.js";
import { FunctionView } from "./function-view.js";

/** Takes the work that none of the user's functions has caused. */
const LIBRARIES: PageFunction = { name: "(libraries)" };

interface ChoiceProps {
  readonly label: string;
  readonly options: readonly (readonly [text: string, isChosen: boolean, changes: Address])[];
}

/** Another graph has other frames, so each choice zooms out. */
function Choice({ label, options }: ChoiceProps): JSX.Element {
  return (
    <div class="choice" role="group" aria-label={label}>
      {options.map(([text, isChosen, changes]) => (
        <button aria-pressed={isChosen} onClick={() => navigate({ ...changes, zoom: undefined })}>
          {text}
        </button>
      ))}
    </div>
  );
}

/** As far as the frames exist: an address may be of an earlier run. */
function zoomPath(root: Frame, zoom: string, ids: readonly number[]): Frame[] {
  const path = [root];
  for (const id of zoom.split(".").map((text) => parseInt(text, 36))) {
    const frame = path
      .at(-1)!
      .next()
      .find(({ func }) => ids[func] === id);
    if (!frame) break;
    path.push(frame);
  }
  return path;
}

function Legend({
  side,
  hasOwnCode,
}: Pick<PageProfile, "side"> & { readonly hasOwnCode: boolean }): JSX.Element {
  const ofCode = hasOwnCode ? { "warm own": "Your code", library: "Libraries" } : {};
  return (
    <p class="legend">
      {Object.entries(side ? { grown: "▲ Has grown", shrunk: "▼ Has shrunk" } : ofCode).map(
        ([look, text]) => (
          <span class={`${look} shade-1`}>{text}</span>
        ),
      )}
    </p>
  );
}

function Profile({
  profile,
  address,
}: {
  readonly profile: PageProfile;
  readonly address: Address;
}): JSX.Element {
  const { search = "", zoom = "" } = address;
  const { functions, ids, names, hasOwnCode, whole } = useMemo(() => {
    const functions = [...profile.functions, LIBRARIES];
    return {
      functions,
      ids: functions.map((each) => idOf(keyOf(each))),
      names: functions.map(({ name }) => name.toLowerCase()),
      hasOwnCode: functions.some(({ isOwn, file }) => isOwn && file),
      whole: new CallTree(profile.tree),
    };
  }, [profile]);
  const [isOwnOnly, isBottomUp] = [hasOwnCode && address.code === "own", address.graph === "bottom-up"];
  const own = useMemo(
    () => (hasOwnCode ? whole.keeping((func) => !!functions[func].isOwn, functions.length - 1) : whole),
    [whole],
  );
  const tree = isOwnOnly ? own : whole;
  const root = useMemo(() => (isBottomUp ? bottomUp(tree) : topDown(tree)), [tree, isBottomUp]);
  const path = useMemo(() => zoomPath(root, zoom, ids), [root, zoom]);
  const weights = useMemo(() => tree.functionWeights(), [tree]);
  const found = useMemo(() => {
    if (!search) return undefined;
    const wanted = search.toLowerCase();
    const matches = names.map((name, func) => func > 0 && name.includes(wanted));
    return {
      matches,
      rows: weights.filter(({ func }) => matches[func]),
      weight: tree.weightThrough(matches),
    };
  }, [weights, search]);
  const rows = found?.rows ?? weights;
  // The reader can most easily do something about a function of their own.
  const suggested = useMemo(
    () => (hasOwnCode && own.functionWeights().find(({ func }) => functions[func].file)) || weights[0],
    [],
  );
  const key = useChoice(address.function, keyOf(functions[suggested.func]));
  const chosen =
    (address.function ? weights : rows).find(({ func }) => keyOf(functions[func]) === key) ?? rows.at(0);

  const field = useRef<HTMLInputElement>(null);
  const details = useRef<HTMLDivElement>(null);
  useKeys({ "/": () => field.current?.focus() });
  const zoomOf = (frames: readonly Frame[]): string =>
    frames.map(({ func }) => ids[func].toString(36)).join(".");
  function zoomTo(below: readonly Frame[]): void {
    const frames = [...path.slice(1), ...below];
    if (frames.length > 0)
      navigate({ zoom: zoomOf(frames), function: keyOf(functions[frames.at(-1)!.func]) });
  }
  /** On a narrow screen the function's view stands below the table, and so out of sight. */
  function revealChoice({ target }: Event): void {
    if ((target as Element).closest("td:first-child a"))
      setTimeout(() => details.current?.querySelector("h2")?.scrollIntoView({ block: "nearest" }));
  }

  return (
    <>
      <section class="card" aria-label="Flame graph">
        <div class="controls">
          <input
            ref={field}
            type="search"
            placeholder="Search functions ( / )"
            aria-label="Search functions"
            value={search}
            onInput={({ currentTarget }) =>
              navigate({ search: currentTarget.value, function: undefined }, "replace")
            }
          />
          <span class="found" role="status">
            {found &&
              (found.rows.length > 0
                ? `${counted(found.rows.length, "function")}: ${percent(found.weight / tree.total)} with callees`
                : "No match")}
          </span>
          {hasOwnCode && (
            <label>
              <input
                type="checkbox"
                checked={isOwnOnly}
                onChange={() => navigate({ code: isOwnOnly ? undefined : "own", zoom: undefined })}
              />{" "}
              Only my code
            </label>
          )}
          <Choice
            label="Direction"
            options={[
              ["Top-down", !isBottomUp, { graph: undefined }],
              ["Bottom-up", isBottomUp, { graph: "bottom-up" }],
            ]}
          />
        </div>
        <div class="controls">
          <Breadcrumb
            names={path.map(({ func }) => functions[func].name)}
            zoomAt={(position) => zoomOf(path.slice(1, position + 1))}
          />
          <Legend side={profile.side} hasOwnCode={hasOwnCode} />
        </div>
        <FlameGraph
          {...{ functions, ids, hasOwnCode }}
          top={path.at(-1)!}
          zoomKey={`${zoom} ${isOwnOnly} ${isBottomUp}`}
          whole={tree.total}
          side={profile.side}
          matches={found?.matches}
          onZoom={zoomTo}
        />
      </section>
      <div class="columns">
        <section class="card functions" onClick={revealChoice}>
          <h2>{found ? "Functions that match" : "Functions"}</h2>
          <DataTable
            label={`Functions of ${profile.name}`}
            columns={[
              {
                title: "Function",
                sortKey: ({ func }) => functions[func].name,
                cell: ({ func }) => <FunctionCell func={functions[func]} />,
              },
              ...amountColumns<FunctionWeight>("Self", ({ self }) => self, tree.total),
              amountColumns<FunctionWeight>("Total", ({ total }) => total, tree.total)[0],
            ]}
            rows={rows}
            keyOf={({ func }) => keyOf(functions[func])}
            sortedBy={1}
            isChosen={(row) => row === chosen}
          />
        </section>
        <div ref={details} class="cards">
          {chosen && <FunctionView {...{ profile, functions, tree }} weights={chosen} />}
          {profile.groupTables.map(card)}
        </div>
      </div>
    </>
  );
}

function FunctionCell({ func }: { readonly func: PageFunction }): JSX.Element {
  const { file, line, module } = func;
  return (
    <>
      <ChoiceLink func={func} />{" "}
      <span class="place">
        {file ? (
          <PlaceLink file={file} line={line}>
            {file.split("/").at(-1)}:{line}
          </PlaceLink>
        ) : (
          module
        )}
      </span>
    </>
  );
}

const card = (table: PageTable): JSX.Element => <TableCard key={table.title} table={table} pageSize={8} />;

const isEmpty = ({ tree }: PageProfile): boolean => tree.depths.length === 1;

export function ProfileView({ data: { profiles }, address }: ViewProps): JSX.Element {
  const profile =
    profiles.find(({ name }) => name === address.profile) ??
    profiles.find((each) => !isEmpty(each)) ??
    profiles[0];
  return (
    <>
      {profiles.length > 1 && (
        <Choice
          label="Variable"
          options={profiles.map(({ name }) => [headingOf(name), name === profile.name, { profile: name }])}
        />
      )}
      {profile.lineTables.map(card)}
      {isEmpty(profile) ? (
        <p class="card">No stack has any {profile.name.replaceAll("_", " ")}.</p>
      ) : (
        <Profile key={profile.name} profile={profile} address={address} />
      )}
    </>
  );
}
