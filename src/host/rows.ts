// Expands the metadata of a state image into the rows of its report.
import * as abi from "../state/abi.js";
import { decodeMetadata } from "../state/metadata.js";
import type { Row, Value } from "../state/row.js";
import { parseType, type ValueType } from "../state/type-text.js";
import type { StateReader } from "./state-reader.js";
import { assemble, scalarsOf, valueReader, type ValueReader } from "./value-reader.js";

interface Column {
  readonly script: string;
  readonly declaredAs: string;
  readonly name: string;
  readonly type: string;
  readonly probe: string;
  readonly hasSum: boolean;
  readonly isCounter: boolean;
  readonly lane: number;
  readonly read: ValueReader;
}

function wrap(value: bigint, scalar: string): Value {
  if (scalar === "bool") return value !== 0n;
  const bits = Number(scalar.slice(1));
  const wrapped = scalar.startsWith("i") ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
  return bits === 64 ? wrapped : Number(wrapped);
}

function columnReader(state: StateReader, column: number, type: ValueType): ValueReader {
  const read = valueReader(state, type);
  const kind = state.narrow(column + abi.COLUMN_KIND, 8);
  const initial = state.word(column + abi.COLUMN_INITIAL);
  if (kind === abi.ROW_SLOT) return read;
  if (kind === abi.ROW_CONSTANT) return () => read(initial);
  const [start, factor] = [state.wide(initial), state.wide(column + abi.COLUMN_FACTOR)];
  const [scalar] = scalarsOf(type);
  // The rows of a straight-line block share their counter.
  let [lastCounter, last]: [number, Value] = [0, 0];
  return (counter) => {
    if (counter !== lastCounter) {
      const count = state.wide(counter);
      lastCounter = counter;
      last = wrap(kind === abi.ROW_COUNT ? start + factor * count : count ? factor : start, scalar);
    }
    return assemble(type, () => last);
  };
}

function readColumn(state: StateReader, column: number): Column {
  const variable = state.word(column + abi.COLUMN_VARIABLE);
  const [name, type, probe] = [abi.VARIABLE_NAME, abi.VARIABLE_TYPE, abi.VARIABLE_PROBE].map((field) =>
    state.string(state.word(variable + field)),
  );
  const isSumming = state.version >= abi.SUMMING_VERSION;
  const [script, declaredAs] = [abi.VARIABLE_SCRIPT, abi.VARIABLE_DECLARED_AS].map((field) =>
    isSumming ? state.string(state.word(variable + field)) : "",
  );
  return {
    script,
    declaredAs,
    hasSum: isSumming && type === "hist",
    isCounter: state.narrow(column + abi.COLUMN_IS_COUNTER, 8) !== 0,
    name,
    type,
    probe,
    lane: state.narrow(column + abi.COLUMN_LANE, 8),
    read: columnReader(state, column, parseType(type)),
  };
}

/** `earlier` are the rows of another instance of the module. Those with the same value are used again, which saves memory. */
export function readRows(state: StateReader, earlier: readonly Row[] = []): Row[] {
  const {
    columns: table,
    groups,
    lines,
  } = decodeMetadata(state.bytes(state.field(abi.METADATA_FIELD), state.field(abi.METADATA_LENGTH_FIELD)));
  const columns: Column[] = [];
  const cursors = new Array<number>(abi.LANES).fill(0);
  const rows: Row[] = [];
  let [run, runEnd] = [-1, 0];
  for (const group of groups) {
    const { fid } = group;
    const fname = state.string(group.fname) || `#${fid}`;
    let pc = 0;
    for (const { column, pcChange, addressChange } of group.steps) {
      const { script, declaredAs, name, type, probe, hasSum, isCounter, lane, read } = (columns[column] ??=
        readColumn(state, table + abi.COLUMN_SIZE * column));
      const value = read((cursors[lane] += addressChange));
      pc += pcChange;
      if (rows.length === runEnd) runEnd += lines[++run]?.rows ?? Infinity;
      if (rows.length < earlier.length && Object.is(earlier[rows.length].value, value)) {
        rows.push(earlier[rows.length]);
        continue;
      }
      const source = run < lines.length && lines[run].file !== 0 ? lines[run] : undefined;
      let row: { -readonly [Field in keyof Row]: Row[Field] };
      if (fid === undefined) row = { name, type, value };
      else if (!source) row = { name, type, fid, pc, fname, probe, value };
      else
        row = {
          name,
          type,
          fid,
          pc,
          fname,
          probe,
          file: state.string(source.file),
          line: source.line,
          value,
        };
      if (script) row.script = script;
      if (declaredAs) row.declaredAs = declaredAs;
      if (isCounter) row.counter = true;
      if (hasSum) row.sum = BigInt.asIntN(64, state.wide(cursors[lane] + abi.MAP_SUM));
      rows.push(row);
    }
  }
  return rows;
}
