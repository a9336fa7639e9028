import { expect, test } from "vitest";
import { destinationsOf } from "../../../src/report/coverage/destinations.js";
import { scanModule, toBinary } from "../../../src/wasm/input.js";

/** An instruction to a line, so that its line is its position. */
const BODY = `block
  loop
    local.get 0
    br_if 1
    local.get 0
    if
      nop
    else
      local.get 0
      br_table 1 2 1 0
    end
    local.get 0
    br_if 0
  end
end
nop`;

test("each way leads to the first line that does something", async () => {
  const bytes = await toBinary(Buffer.from(`(module (func (param i32) ${BODY}))`), "ways.wat");
  const [code] = scanModule(bytes, "ways.wat").functions;
  const lineOf = (pc) => code.pcs.indexOf(pc) + 1;
  const found = destinationsOf(code, (pc) => ({ file: "a.c", line: lineOf(pc) }));
  expect(Array.from(found, ([pc, ways]) => `${lineOf(pc)}: ${ways.map(({ line }) => line)}`)).toEqual([
    "4: 16,5",
    "6: 7,9",
    "10: 3,16,12",
    "13: 3,16",
  ]);
});
