// The sites of a rule in one module, with what a script can name at each. `whamm info` shows them.
import type { Span } from "../../../diagnostics/diagnostic.js";
import { groupBy } from "../../../state/grouping.js";
import { declaration } from "../../../symbols/dwarf/type-text.js";
import type { Event } from "../../events/events.js";
import type { Application } from "../../events/place.js";
import { SOURCE_EXIT } from "../../events/source-events.js";
import { sourceProgramOf } from "../../events/source-program.js";
import { KeptArguments, SourceFrame } from "./frame.js";
import { isKnown, Parts } from "./parts.js";
import { Printer } from "./printer.js";
import { scalarTypeOf, type Value } from "./scalars.js";
import { describeSite, findSourceSites, type Target } from "./sites.js";
import { isText } from "./texts.js";

interface ListedVariable {
  readonly name: string;
  readonly sourceType: string;
  /** In the probe language, if it is a single value there. */
  readonly type?: string;
  readonly known: "wholly" | "partly" | "not";
}

export interface ListedSite {
  readonly event: Event;
  readonly description: string;
  readonly fid: number;
  readonly pc: number;
  /** Absent if DWARF does not describe them. */
  readonly variables?: readonly ListedVariable[];
}

function listed(parts: Parts, name: string, value: Value): ListedVariable {
  const { type } = parts.payload(parts.referent(value));
  return {
    name: `$${name}`,
    sourceType: declaration(value.type),
    type: isText(type) ? "str" : scalarTypeOf(type),
    known: isKnown(value) ? "wholly" : isKnown(value, false) ? "partly" : "not",
  };
}

/** All the exits of one copy of a function are alike, and are listed once. */
export function listSourceSites(app: Application, event: Event, target: Target, span: Span): ListedSite[] {
  const program = sourceProgramOf(app);
  const parts = new Parts(program, span);
  const printer = new Printer(parts);
  const alike = groupBy(findSourceSites(program, event, target), (site) => site.copy ?? site);
  return [...alike].map(([spot, [site]]) => {
    const kept = event === SOURCE_EXIT ? new KeptArguments(parts, spot) : undefined;
    const frame = new SourceFrame(parts, printer, site, kept);
    const { result } = frame;
    const variables = frame.scope && [
      ...frame.variables.map((each) => listed(parts, each.name, frame.valueOf(each))),
      ...(result ? [listed(parts, "return", result)] : []),
    ];
    return {
      event,
      description: describeSite(program, site),
      fid: site.fid,
      pc: program.pcOf(site),
      variables,
    };
  });
}
