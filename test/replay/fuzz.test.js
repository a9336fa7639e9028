// A recording is untrusted: whatever it holds, it replays or is refused in words.
import { expect, test } from "vitest";
import { randomOf } from "../compiler/fuzz/seeds.js";
import { RandomHost, randomProgram } from "./random-program.js";
import { assemble, fileOf, recorderOf, replay } from "./recording.js";

const app = await assemble(randomProgram(3));
const host = new RandomHost(3);
const live = recorderOf(app).start(host.imports);
host.run(live.exports);
const recording = live.end();

function mutated(bytes, random) {
  const copy = Buffer.from(bytes);
  const at = random(copy.length);
  if (random(4) === 0) return Buffer.concat([copy.subarray(0, at), copy.subarray(at + random(8))]);
  return copy.fill(
    random(2) ? random(20) : random(256),
    at,
    Math.min(copy.length, at + 1 + random(2) * random(12)),
  );
}

function verdictOn(file) {
  try {
    return replay(file, app).status === 1 ? "goes another way" : "replays";
  } catch (error) {
    if (error.name !== "WhammError") throw error;
    expect(error.diagnostics[0].message).toMatch(/^app\.wrec /);
    return "refused";
  }
}

test("a changed bit is refused, wherever it is", () => {
  for (let at = 0; at < recording.length; at += 3) {
    const changed = Buffer.from(recording);
    changed[at] ^= 1 << (at % 8);
    expect(verdictOn(changed), `at ${at}`).toBe("refused");
  }
});

test("hostile events behind right checksums never break the reader", () => {
  const random = randomOf(17);
  const events = Buffer.concat(live.parts);
  const verdicts = Array.from({ length: 500 }, () => verdictOn(fileOf(app, [mutated(events, random)])));
  expect(new Set(verdicts)).toEqual(new Set(["replays", "goes another way", "refused"]));
});

test("a later version is refused by its number", () => {
  expect(() => replay(Buffer.from(recording).fill(2, 7, 8), app)).toThrow("a recording of version 2");
});
