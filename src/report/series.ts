// A row in the terms of metrics: a value for each set of attributes, which Prometheus calls labels.
import type { Row, Value } from "../state/row.js";
import type { ValueType } from "../state/type-text.js";
import { leafValue, leavesOf, type MapValue } from "../state/values.js";
import { functionName, isPerSite, type Demangle } from "./context.js";
import { valueText } from "./value-text.js";

export type Attributes = Record<string, string | number | boolean>;

/** The value of a variable at one site and one key. */
export interface Series extends Pick<Row, "value" | "sum"> {
  readonly attributes: Attributes;
}

export function seriesOf(row: Row, type: ValueType, demangle: Demangle): Series[] {
  const { module, fid, pc, probe, file, line, value, sum } = row;
  const fname = isPerSite(row) ? functionName(row, demangle) : undefined;
  const known = Object.entries({ module, fid, pc, fname, probe, file, line });
  const site = Object.fromEntries(known.filter(([, each]) => each !== undefined)) as Attributes;
  if (type.kind !== "map") return [{ attributes: site, value, sum }];
  const leaves = leavesOf(type.key);
  return [...(value as MapValue)].map(([key, own]: [Value, Value]) => {
    const parts = leaves.map((leaf) => [
      ["key", ...leaf.path].join("_"),
      valueText(leafValue(key, leaf), leaf.type, demangle),
    ]);
    return { attributes: { ...site, ...Object.fromEntries(parts) }, value: own };
  });
}
