// A host that fills buffers, as a file system does.
import { expect, test } from "vitest";
import { BLOCK, EVENT } from "../../src/replay/events.js";
import { encode } from "../../src/wasm/writer.js";
import { randomOf } from "../compiler/fuzz/seeds.js";
import { assemble, fileOf, recorderOf, replay } from "./recording.js";

const [LIST, BUFFER, SIZE] = [16, 1001, 2 * BLOCK + 700];
const ARGUMENTS = { "an address and a length": [BUFFER, SIZE], "a list of them": [LIST, 1], neither: [7, 0] };

/** Hashes the buffer after a call of the host. It reads each byte before it changes the next. */
const moduleOf = ([first, second]) =>
  assemble(`(module
    (import "host" "read" (func $read (param i32 i32 i32)))
    (memory (export "memory") 1)
    (func (export "load") (param $page i32) (result i32) (local $at i32) (local $hash i32)
      (i32.store (i32.const ${LIST}) (i32.const ${BUFFER}))
      (i32.store (i32.const ${LIST + 4}) (i32.const ${SIZE}))
      (call $read (local.get $page) (i32.const ${first}) (i32.const ${second}))
      (loop
        (local.set $hash (i32.add (i32.mul (local.get $hash) (i32.const 31)) (i32.load16_u offset=${BUFFER} (local.get $at))))
        (i32.store8 offset=${BUFFER + 1} (local.get $at) (local.get $page))
        (br_if 0 (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 2))) (i32.const ${SIZE}))))
      (local.get $hash)))`);

function recordReads(app, pages, order) {
  const read = (page) => new Uint8Array(live.exports.memory.buffer).set(pages[page], BUFFER);
  const live = recorderOf(app).start({ host: { read } });
  for (const page of order) live.exports.load(page);
  const file = live.end();
  return { file, eventBytes: Buffer.concat(live.parts).length };
}

const random = randomOf(5);
const PAGES = Array.from({ length: 40 }, () => Uint8Array.from({ length: SIZE }, () => random(4)));

test.each(Object.entries(ARGUMENTS))("reads replay where the arguments are %s", async (kind, args) => {
  const app = await moduleOf(args);
  const order = Array.from({ length: kind === "neither" ? 30 : 400 }, () => random(PAGES.length));
  const { file, eventBytes } = recordReads(app, PAGES, order);
  expect(replay(file, app)).toMatchObject({ status: 0, notes: [] });
  if (kind !== "neither") expect(eventBytes).toBeLessThan(1.2 * PAGES.length * SIZE);
});

test("blocks that differ in one byte are told apart", async () => {
  const app = await moduleOf([BUFFER, SIZE]);
  const pages = Array.from({ length: 100 }, (_, at) => PAGES[0].with(at, 9));
  const { file } = recordReads(app, pages, [...pages.keys(), ...pages.keys()]);
  expect(replay(file, app)).toMatchObject({ status: 0, notes: [] });
});

test.each([
  ["before the first event", [0, 0, 2, 100], "reaches too far"],
  ["into itself", [0, 0, 2, 1], "reaches too far"],
  ["over the end of a part", [0, 0, 3, 4], "spans two parts"],
  ["outside the memory", [0, 65535, 2, 2], "outside the memory"],
])("a repeat that reaches %s is refused", async (_, numbers, problem) => {
  const app = await moduleOf([0, 0]);
  const repeat = encode((out) => numbers.reduce((to, each) => to.unsigned(each), out.byte(EVENT.repeat)));
  const parts = [Uint8Array.of(EVENT.link, 0), Uint8Array.of(EVENT.growMemory, 0, 0), repeat];
  expect(() => replay(fileOf(app, parts), app)).toThrow(problem);
});
