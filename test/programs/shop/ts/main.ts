import { complain, steps } from "./stock";

export function main(): i32 {
  let total = 0;
  for (let number = 1; number < 500; number++) {
    total += steps(number);
  }
  if (total > 1000000) {
    return complain(total);
  }
  return i32(total == 0);
}
