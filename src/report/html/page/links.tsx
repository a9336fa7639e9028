// Links from names and from `file:line` to the views that tell more of them.
import { createContext, type ComponentChildren, type JSX } from "preact";
import { useContext } from "preact/hooks";
import { groupBy } from "../../../state/grouping.js";
import type { PageData, PageFunction, PageListing } from "../page-data.js";
import { hrefOf, hrefWith } from "./address.js";
import { shortName } from "./short-names.js";

export interface Targets {
  /** By title, and by each alias that only one has. */
  readonly listings: ReadonlyMap<string, PageListing>;
  /** The first profile that has a function, by `keyOf` it. */
  readonly profiles: ReadonlyMap<string, string>;
}

export const keyOf = ({ module, name }: PageFunction): string => (module ? `${module}: ${name}` : name);

export function targetsOf({ listings, profiles }: PageData): Targets {
  const aliases = listings.flatMap((listing) => listing.aliases.map((alias) => [alias, listing] as const));
  const unique = [...groupBy(aliases, ([alias]) => alias).values()].filter(({ length }) => length === 1);
  return {
    listings: new Map([...unique.flat(), ...listings.map((listing) => [listing.title, listing] as const)]),
    profiles: new Map(
      profiles.toReversed().flatMap(({ name, functions }) => functions.map((each) => [keyOf(each), name])),
    ),
  };
}

export const TargetsContext = createContext<Targets>({ listings: new Map(), profiles: new Map() });

interface PlaceProps {
  readonly file: string;
  readonly line?: number;
  readonly children?: ComponentChildren;
}

/** Plain text if the page has no listing of the file. */
export function PlaceLink({ file, line, children }: PlaceProps): JSX.Element {
  const listing = useContext(TargetsContext).listings.get(file);
  const suffix = line === undefined ? "" : `:${line}`;
  const text = children ?? file.replace(/^.{16,}((\/[^/]+){2})$/s, "…$1") + suffix;
  const href = listing && hrefOf({ view: "code", file: listing.title, line: line?.toString() });
  return (
    <a href={href} title={file + suffix}>
      {text}
    </a>
  );
}

/** Text in which each `file:line` is a link. A path may hold spaces, so the longest that names a listing counts. */
export function LinkedText({ text }: { readonly text: string }): JSX.Element {
  const { listings } = useContext(TargetsContext);
  const parts: ComponentChildren[] = [];
  let done = 0;
  for (const { 0: suffix, 1: line, index: end } of text.matchAll(/:(\d+)(:\d+)?/g)) {
    const ahead = text.slice(done, end);
    const starts = [0, ...[...ahead.matchAll(/[ (]/g)].map(({ index }) => index + 1)];
    const start = starts.find((at) => listings.has(ahead.slice(at)));
    if (start === undefined) continue;
    parts.push(
      ahead.slice(0, start),
      <PlaceLink file={ahead.slice(start)} line={Number(line)}>
        {ahead.slice(start) + suffix}
      </PlaceLink>,
    );
    done = end + suffix.length;
  }
  return <>{[...parts, text.slice(done)]}</>;
}

/** A name that was shortened unfolds, for those who cannot hover. */
export function Name({ name, href }: { readonly name: string; readonly href?: string }): JSX.Element {
  const short = shortName(name);
  if (short === name || href !== undefined)
    return (
      <a href={href} title={name}>
        {short}
      </a>
    );
  return (
    <details class="name">
      <summary title={name}>{short}</summary>
      {name}
    </details>
  );
}

/** Leads to the function's view in a profile, or else to its instructions. */
export function FunctionLink({ name, pc }: { readonly name: string; readonly pc?: string }): JSX.Element {
  const { listings, profiles } = useContext(TargetsContext);
  const [listing, profile] = [listings.get(name), profiles.get(name)];
  if (profile !== undefined && !(listing && pc))
    return <Name name={name} href={hrefOf({ view: "profile", profile, function: name })} />;
  return <Name name={name} href={listing && hrefOf({ view: "code", file: listing.title, line: pc })} />;
}

/** Chooses a function, and leaves the rest of the view as it is. */
export function ChoiceLink({ func }: { readonly func: PageFunction }): JSX.Element {
  return <Name name={func.name} href={hrefWith({ function: keyOf(func) })} />;
}
