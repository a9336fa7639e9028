// The debugger can stop a program that sleeps.
import { expect, it } from "vitest";
import { debug } from "./debugging.js";
import { sleeper } from "./sleeper.js";

it("stops in a sleep, and takes it up again", () => {
  let isInterrupted = false;
  const send = debug(sleeper(200), undefined, { isInterrupted: () => isInterrupted });
  send("break poll_oneoff", "run");
  isInterrupted = true;
  expect(send("continue")).toMatch(/^Interrupted.\nnap\+.*call \$poll/s);
  isInterrupted = false;
  expect(send("bt")).toMatch(/^#0 +nap.*\n#1 +_start.*$/);
  expect(send("print woken")).toBe("0");
  expect(send("skip")).toContain("is waiting in this call");
  expect(send("finish", "print woken")).toBe("1");
  expect(send("reverse-continue", "print woken")).toBe("0");
  expect(send("continue")).toContain("exited with status 0");
});

it("lets a sleep end although it is broken off again and again", () => {
  const chores = { areWaiting: () => true, attend() {} };
  expect(debug(sleeper(100), undefined, { chores })("run")).toContain("exited with status 0");
});
