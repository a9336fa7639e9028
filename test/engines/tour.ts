// The program of ../programs/tour.c, in AssemblyScript.
import { fd_write } from "./wasi_snapshot_preview1";

function fib(n: i32): i32 {
  return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

const twice = (n: i32): i32 => 2 * n;
const square = (n: i32): i32 => n * n;

function print(text: string): void {
  const bytes = String.UTF8.encode(text);
  const cells = memory.data(12, 4);
  store<usize>(cells, changetype<usize>(bytes));
  store<i32>(cells, bytes.byteLength, 4);
  fd_write(1, cells, 1, cells + 8);
}

export function _start(): void {
  const steps = [twice, square, square];
  let sum = 0;
  for (let i = 0; i < 30; i++) sum += steps[i % 3](i);
  print(`fib ${fib(10)}, sum ${sum}\n`);
}
