import { WASI_CELLS } from "./addresses";
import { clock_time_get } from "./wasi_snapshot_preview1";

const MONOTONIC_CLOCK: u32 = 1;

let randomState: u64 = 0;

export function bucket(value: i64): i64 {
  if (value <= 0) return value ? -1 : 0;
  return i64(1) << (63 - clz(value));
}

/** 0 if the host has no such clock. */
export function now(): u64 {
  return clock_time_get(MONOTONIC_CLOCK, 1, WASI_CELLS) ? 0 : load<u64>(WASI_CELLS);
}

export function seed_random(seed: u64): void {
  randomState = seed;
}

/** SplitMix64. */
export function random(): u64 {
  randomState += 0x9e3779b97f4a7c15;
  let bits = randomState;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}
