// One function's calls over time, from the differences between the reports that a live page has shown.
import type { JSX } from "preact";
import { withCommas } from "../../../value-text.js";
import type { PageBucket, PageLatency, PageMoment } from "../../page-data.js";
import { estimateText, quantileOf } from "../../units.js";

export const keyOf = ({ side, name }: PageLatency): string => `${side} ${name}`;

/** What happened since the moment before. */
interface Interval extends Pick<PageLatency, "buckets" | "longest"> {
  readonly time: number;
  readonly callRate: number;
  readonly failureRate: number;
}

const NO_CALLS = { calls: 0, failures: 0, longest: 0, buckets: [] };

function intervalsOf(history: readonly PageMoment[], key: string): Interval[] {
  const states = history.map(({ latencies }) => latencies.find((each) => keyOf(each) === key) ?? NO_CALLS);
  return states.slice(1).map((state, at) => {
    // Counts fall only at a reset.
    const before = state.calls < states[at].calls ? NO_CALLS : states[at];
    const earlier = new Map(before.buckets);
    const seconds = (history[at + 1].time - history[at].time) / 1000;
    return {
      time: history[at + 1].time,
      callRate: (state.calls - before.calls) / seconds,
      failureRate: Math.max(0, state.failures - before.failures) / seconds,
      longest: state.longest,
      buckets: state.buckets
        .map(([lower, count]): PageBucket => [lower, count - (earlier.get(lower) ?? 0)])
        .filter(([, count]) => count > 0),
    };
  });
}

interface ChartProps {
  readonly intervals: readonly Interval[];
  /** Each is drawn with a line of another pattern. */
  readonly series: Readonly<Record<string, (interval: Interval) => number | undefined>>;
  readonly textOf: (value: number) => string;
  /** For times, where the longest call would press the median flat. */
  readonly isLogarithmic?: boolean;
}

function Chart({ intervals, series, textOf, isLogarithmic }: ChartProps): JSX.Element {
  const lines = Object.entries(series).map(([name, valueOf]) => ({ name, values: intervals.map(valueOf) }));
  const top = Math.max(...lines.flatMap(({ values }) => values.map((value) => value ?? 0)));
  const [start, end] = [intervals[0].time, intervals.at(-1)!.time];
  const scaled = isLogarithmic ? Math.log1p : Number;
  const pathOf = (values: readonly (number | undefined)[]): string =>
    values
      .map((value, at) => {
        if (value === undefined) return "";
        const point = `${(100 * (intervals[at].time - start)) / (end - start || 1)} ${100 - (100 * scaled(value)) / scaled(top || 1)}`;
        // A line of no length shows a lone value as a dot.
        return values[at - 1] === undefined ? `M${point}h0` : `L${point}`;
      })
      .join("");
  return (
    <figure class="chart">
      <figcaption>
        {lines.map(({ name, values }, at) => (
          <span class={`series-${at}`}>
            {name} <strong>{values.at(-1) === undefined ? "-" : textOf(values.at(-1)!)}</strong>
          </span>
        ))}
      </figcaption>
      <span class="note">
        {textOf(top)}
        {isLogarithmic && ", on a logarithmic scale"}
      </span>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden>
        {lines.map(({ values }, at) => (
          <path class={`series-${at}`} d={pathOf(values)} />
        ))}
      </svg>
      <span class="axis note">
        {[start, end].map((time) => (
          <span>{new Date(time).toLocaleTimeString()}</span>
        ))}
      </span>
    </figure>
  );
}

const rateText = (rate: number): string => `${withCommas(Number(rate.toPrecision(3)))}/s`;

interface Props {
  readonly history: readonly PageMoment[];
  readonly latency: PageLatency;
}

export function Timeline({ history, latency }: Props): JSX.Element {
  const intervals = intervalsOf(history, keyOf(latency));
  return (
    <section class="card">
      <h2>
        <code>{latency.name}</code> over time
      </h2>
      {intervals.length === 0 ? (
        <p class="note">The charts start with the next update.</p>
      ) : (
        <div class="columns">
          <Chart
            intervals={intervals}
            series={{ Calls: ({ callRate }) => callRate, Failures: ({ failureRate }) => failureRate }}
            textOf={rateText}
          />
          <Chart
            intervals={intervals}
            series={{
              Median: (each) => quantileOf(each, 0.5),
              "99th percentile": (each) => quantileOf(each, 0.99),
              Longest: (each) => quantileOf(each, 1),
            }}
            textOf={estimateText}
            isLogarithmic
          />
        </div>
      )}
    </section>
  );
}
