// The series of `/metrics`. Unlike those of a file, they must stay few, and the same from one scrape to the next.
import { DEFAULT_ENTRY_LIMIT, SeriesSet } from "../../host/series.js";
import { entryOf } from "../../state/grouping.js";
import { compareValues } from "../../state/values.js";
import type { SelectSeries } from "../../report/prometheus.js";

interface Metric {
  readonly set: SeriesSet;
  /** The samples that have a text as a label. */
  readonly texts: Set<string>;
}

export function scrapedSeries(limit = DEFAULT_ENTRY_LIMIT): SelectSeries {
  const metrics = new Map<string, Metric>();
  return (rows, type, demangle) => {
    const [{ name, type: typeText, fid, module, counter }] = rows;
    // Rows gain a `module` when a second one loads, and the series without it must not use up the limit.
    const identity = [name, typeText, fid === undefined, module === undefined].join();
    const { set, texts } = entryOf(metrics, identity, () => ({
      set: new SeriesSet(type, { entries: limit, series: Infinity }, demangle),
      texts: new Set<string>(),
    }));
    // `rate()` misses the first count of a series that was not there before, so zeros are kept where there is room.
    const all = set.select(rows, rows.length <= limit);
    return {
      series: all.filter(({ isGone }) => !isGone || counter || type.kind === "hist"),
      bounds: [...set.bounds].sort(compareValues),
      admitsText: (labels) => texts.has(labels) || (texts.size < limit && texts.add(labels).has(labels)),
    };
  };
}
