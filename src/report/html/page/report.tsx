// The whole page: the run and its answer at the top, and one view below.
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useMemo } from "preact/hooks";
import type { PageData, PageFigure, ViewName } from "../page-data.js";
import { hrefOf, useAddress, type Address } from "./address.js";
import { CodeView } from "./code/code-view.js";
import { CoverageView } from "./code/coverage-view.js";
import { LatencyView } from "./latency/latency-view.js";
import { TargetsContext, targetsOf } from "./links.js";
import { ProfileView } from "./profile/profile-view.js";
import { Problems, Runs } from "./run-summary.js";
import { shortName } from "./short-names.js";
import { TablesView } from "./tables-view.js";

export interface ViewProps {
  readonly data: PageData;
  readonly address: Address;
}

const VIEWS: Record<ViewName, readonly [title: string, (props: ViewProps) => JSX.Element]> = {
  latency: ["Latency", LatencyView],
  profile: ["Profile", ProfileView],
  coverage: ["Coverage", CoverageView],
  tables: ["Tables", ({ data }) => <TablesView tables={data.tables} />],
  code: ["Code", CodeView],
};

function Figure({ label, value, detail }: PageFigure): JSX.Element {
  return (
    <div>
      <dt title={label}>{label}</dt>
      <dd class="value">{value}</dd>
      {detail && <dd title={detail}>{shortName(detail)}</dd>}
    </div>
  );
}

interface Props {
  readonly data: PageData;
  /** Those of a live page. */
  readonly controls?: ComponentChildren;
}

export function Report({ data, controls }: Props): JSX.Element {
  const { title, runs, views, figures, notes } = data;
  const address = useAddress();
  const targets = useMemo(() => targetsOf(data), [data.listings, data.profiles]);
  useLayoutEffect(() => void (document.title = title), [title]);
  const view = views.find((each) => each === address.view) ?? views.at(0);
  const View = view && VIEWS[view][1];
  return (
    <TargetsContext.Provider value={targets}>
      <header>
        <div class="heading">
          <h1>{title}</h1>
          <Runs runs={runs} title={title} />
          {controls}
        </div>
        <Problems runs={runs} />
        <div id="notes" role="status">
          {notes.map((note) => (
            <p class="problem">{note}</p>
          ))}
        </div>
        {figures.length > 0 && (
          <dl class="figures">
            {figures.map((figure) => (
              <Figure {...figure} />
            ))}
          </dl>
        )}
        {views.length > 1 && (
          <nav aria-label="Views">
            {views.map((each) => (
              <a key={each} href={hrefOf({ view: each })} aria-current={each === view ? "page" : undefined}>
                {VIEWS[each][0]}
              </a>
            ))}
          </nav>
        )}
      </header>
      <main>
        {View && <View data={data} address={address} />}
        {!View && notes.length === 0 && !controls && <p class="note">The script has no report variables.</p>}
      </main>
    </TargetsContext.Provider>
  );
}
