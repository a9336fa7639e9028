// The states that a program goes through, one way and the other.
import { expect } from "vitest";
import { stateOf } from "./random-programs.js";

const isOver = (printed) => /exited|returned|recording ends|No more history/.test(printed);

/** The states at the stops of a command, and what it printed at each. */
export function trail(send, command, most) {
  const stops = [];
  for (let printed; stops.length < most && !isOver((printed = send(command)));) {
    expect(printed).not.toContain("error");
    // A step that traps has not moved.
    if (!printed.startsWith("Trap"))
      stops.push({ state: stateOf(send), printed, depth: send.session.machine.frames.length });
  }
  return stops;
}

export const statesOf = (stops) => stops.map(({ state }) => state);

/** Steps from the start, back again, and a little forward once more. */
export function expectWayBack(send, steps) {
  send("start");
  const states = [stateOf(send), ...statesOf(trail(send, "stepi", steps))];
  const passed = send.session.machine.hasEnded ? states : states.slice(0, -1);
  expect(statesOf(trail(send, "reverse-stepi", Infinity))).toEqual(passed.toReversed());
  expect(statesOf(trail(send, "stepi", 30))).toEqual(states.slice(1, 31));
}
