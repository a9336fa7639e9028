// The decimal digits of a float, by exact arithmetic. AssemblyScript's own are not always the shortest.
import { allocateForever } from "./heap";

/** A long number has a byte for each digit, the lowest first. No f64 needs more than 770. */
const MAX_DIGITS = 776;
/** Ten times this still fits in 64 bits, also after one more factor of 5. */
const FACTOR_LIMIT: u64 = 1 << 57;

let digits: u32 = 0;
/**
 * The result is the digits from place `highest` down to `lowest`. The digit just before the decimal point is at place
 * `units`.
 */
export let highest = 0;
export let lowest = 0;
export let units = 0;

let mantissa: u64 = 0;
let exponent = 0;
/** At a power of two, the float below is half as far away as the one above. */
let isLopsided = false;

export function digitAt(place: i32): u32 {
  return place < lowest || place > highest ? 0 : load<u8>(digits + place);
}

function split(value: f64, isSingle: bool): void {
  const width = isSingle ? 23 : 52;
  const bits = isSingle ? u64(reinterpret<u32>(f32(value))) : reinterpret<u64>(value);
  const biased = i32(bits >> width);
  const fraction = bits & ((u64(1) << width) - 1);
  mantissa = biased ? fraction | (u64(1) << width) : fraction;
  // In quarters of the last bit, so that the midpoints to its neighbours are whole numbers too.
  exponent = max(biased, 1) - (isSingle ? 127 : 1023) - width - 2;
  isLopsided = fraction == 0 && biased > 1;
  if (!digits) digits = allocateForever(3 * MAX_DIGITS);
  units = max(-exponent, 0);
}

/** Writes `quarters * 2^exponent * 10^units`, which is whole, and gives its number of digits. */
function expand(target: u32, quarters: u64): i32 {
  memory.fill(target, 0, MAX_DIGITS);
  let count = 0;
  for (; quarters; quarters /= 10) store<u8>(target + count++, u32(quarters % 10));
  for (let left = abs(exponent); left > 0;) {
    let factor: u64 = 1;
    for (; left > 0 && factor < FACTOR_LIMIT; left--) factor *= exponent < 0 ? 5 : 2;
    let carry: u64 = 0;
    let place = 0;
    for (; place < count || carry; place++) {
      carry += factor * load<u8>(target + place);
      store<u8>(target + place, u32(carry % 10));
      carry /= 10;
    }
    count = place;
  }
  return count;
}

function decrement(number: u32): void {
  for (; load<u8>(number) == 0; number++) store<u8>(number, 9);
  store<u8>(number, load<u8>(number) - 1);
}

function roundsUp(place: i32, tiesToEven: bool): bool {
  const next = digitAt(place - 1);
  if (next != 5) return next > 5;
  for (let below = place - 2; below >= 0; below--) if (digitAt(below)) return true;
  return !tiesToEven || (digitAt(place) & 1) != 0;
}

function expandValue(): void {
  lowest = 0;
  highest = expand(digits, 4 * mantissa) - 1;
}

/** The fewest digits that read back as this finite magnitude. */
export function findShortest(magnitude: f64, isSingle: bool): void {
  split(magnitude, isSingle);
  if (!mantissa) {
    store<u8>(digits, 0);
    highest = lowest = units = 0;
    return;
  }
  expandValue();
  // Whatever is above `floor` and not above `ceiling` reads back. A midpoint goes to the even mantissa.
  const floor = digits + MAX_DIGITS;
  const ceiling = floor + MAX_DIGITS;
  expand(floor, 4 * mantissa - (isLopsided ? 1 : 2));
  let place = expand(ceiling, 4 * mantissa + 2);
  decrement(mantissa & 1 ? ceiling : floor);
  while (load<u8>(floor + place) == load<u8>(ceiling + place)) place--;
  // The host breaks a tie in the same way.
  const nearest = digitAt(place) + u32(roundsUp(place, !isSingle));
  store<u8>(
    digits + place,
    min<u32>(max<u32>(nearest, load<u8>(floor + place) + 1), load<u8>(ceiling + place)),
  );
  lowest = place;
  highest = max(highest, place);
}

/** This finite magnitude, rounded to a number of decimals as C rounds it. */
export function findRounded(magnitude: f64, decimals: i32): void {
  split(magnitude, false);
  expandValue();
  roundAt(units - decimals);
}

/** This finite magnitude above zero, rounded to so many digits, without the zeros at their end. */
export function findSignificant(magnitude: f64, count: i32): void {
  split(magnitude, false);
  expandValue();
  roundAt(highest + 1 - count);
  while (digitAt(lowest) == 0) lowest++;
}

function roundAt(place: i32): void {
  if (place <= 0) return;
  const isUp = roundsUp(place, true);
  lowest = place;
  if (!isUp) return;
  for (; digitAt(place) == 9; place++) store<u8>(digits + place, 0);
  store<u8>(digits + place, digitAt(place) + 1);
  highest = max(highest, place);
}
