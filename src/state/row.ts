/**
 * The value of a report variable. 64-bit integers are `bigint`, tuples are arrays, and a `stack` is an array
 * of function names, outermost first. A map iterates in the order of its keys.
 */
export type Value = number | bigint | boolean | string | readonly Value[] | ReadonlyMap<Value, Value>;

/** One report variable. A script-level variable has no place and no probe. */
export interface Row {
  /** Present if the report holds several modules. */
  readonly module?: string;
  /** The script that declares it: a hash of its code. Older modules have none. */
  readonly script?: string;
  readonly name: string;
  /** Present if an earlier variable had taken that name, so that `n` is reported as `n_2`. */
  readonly declaredAs?: string;
  /** As declared, without spaces: `u32`, `(i32,str)`, `map<(u32,bool),u64>`, `max<f64>`, `hist`. */
  readonly type: string;
  readonly fid?: number;
  readonly pc?: number;
  /** The function's name, or `#<fid>`. */
  readonly fname?: string;
  /** For example `0_wasm:opcode:call:before`. */
  readonly probe?: string;
  /** Present if the module had source lines for the site. */
  readonly file?: string;
  readonly line?: number;
  /** Present if the script only ever adds to it, so that it falls only at a reset. Older modules never say so. */
  readonly counter?: true;
  readonly value: Value;
  /** Of a `hist`, the sum of its samples. Older modules keep none. */
  readonly sum?: bigint;
}
