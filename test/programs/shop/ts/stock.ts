export function steps(number: i32): i32 {
  if (number == 1) {
    return 0;
  }
  return 1 + steps(number % 2 ? 3 * number + 1 : number / 2);
}

export function complain(total: i32): i32 {
  return -total;
}
