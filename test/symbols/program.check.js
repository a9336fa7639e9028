// The static answers about a program's source, held against runs of it.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { globMatcher } from "../../src/compiler/events/glob.js";
import { spotOf } from "../../src/debug/machine/frame.js";
import { INTO_INSTRUCTION } from "../../src/debug/stepping.js";
import { idiomOf } from "../../src/symbols/dwarf/idioms.js";
import { readSourceLines } from "../../src/symbols/lines/index.js";
import { SourceProgram } from "../../src/symbols/program/index.js";
import { scanModule } from "../../src/wasm/input.js";
import { lineWith, load, sourceOf } from "../debug/stopped.js";
import { buildProgram } from "../programs/build.js";

function programOf(name, flags) {
  const { module, functions } = scanModule(readFileSync(buildProgram(sourceOf(name), flags)), name);
  return new SourceProgram(module, functions, readSourceLines(module));
}

const copiesOf = (program, glob) => program.copiesMatching(glob, globMatcher([glob]));

/** Runs one instruction at a time, and writes `(` at each entry of a copy and `)` at each exit. */
function bracketsOf({ session }, copies) {
  const { machine, symbols, run } = session;
  const exits = copies.flatMap((copy) => symbols.exitsOf(copy).map((edge) => ({ ...edge, fid: copy.fid })));
  const last = new Map();
  let brackets = "";
  while (run.proceed(INTO_INSTRUCTION).kind === "goal") {
    const frame = machine.frames.at(-1);
    const pass = ({ layout: { code } }, from, to) =>
      (brackets += ")".repeat(
        exits.filter((each) => each.fid === code.fid && each.from === from && each.to === to).length,
      ));
    for (const [ended, from] of last) {
      if (machine.frames.includes(ended)) continue;
      pass(ended, from, ended.layout.code.length);
      last.delete(ended);
    }
    const { fid, index } = spotOf(frame);
    pass(frame, last.get(frame), index);
    last.set(frame, index);
    if (copies.some((copy) => copy.fid === fid && copy.index === index)) brackets += "(";
  }
  return brackets;
}

describe.each(["-O0", "-O2"])("at %s", (flag) => {
  it.each([
    ["starts_with_*", 1],
    ["inlined_loop", 2],
    ["sign", 5],
    ["main", 1],
  ])("each call of %s has one entry and one exit", (glob, calls) => {
    const send = load("loops.c", [flag]);
    expect(bracketsOf(send, copiesOf(send.session.symbols, glob))).toBe("()".repeat(calls));
  });
});

it("gives locations as terms", () => {
  const locationIn = (flags) => {
    const program = programOf("forms.cpp", flags);
    const [copy] = copiesOf(program, "cast");
    const { entry } = program.findVariable(
      "whole",
      program.debugInfo.functionOf(copy.fid),
      program.pcOf(copy),
    );
    return [program.locate(entry, copy), program.locate(entry, { ...copy, index: 0 })];
  };
  const parameter = { kind: "slot", slot: { space: "local", index: 0 } };
  const inFrame = {
    kind: "binary",
    operator: "add",
    left: { slot: { space: "local" } },
    right: { kind: "constant" },
  };
  expect(locationIn([])).toMatchObject([{ kind: "memory", address: inFrame }, parameter]);
  expect(locationIn(["-O2"])).toEqual([parameter, parameter]);
});

it("gives the layout of a library's string", () => {
  const program = programOf("shapes.rs", ["--crate-type=cdylib"]);
  const [spot] = program.stopsOnLine("shapes.rs", lineWith("shapes.rs", "// STOP"));
  const { entry } = program.findVariable("name", program.debugInfo.functionOf(spot.fid), program.pcOf(spot));
  expect(idiomOf(program.typeOf(entry))).toMatchObject({
    kind: "sequence",
    array: { isText: true },
    pointer: { offset: 0 },
    extent: { count: { offset: 4 } },
  });
});

it.each(["-gdwarf-4", "-gdwarf-5"])("reads only the units that a question needs, with %s", (flag) => {
  const program = programOf("loops.c", ["-O2", flag]);
  expect(copiesOf(program, "inlined_l*")).toHaveLength(2);
  expect(program.stopsOnLine("loops.c", lineWith("loops.c", "// 3"))).toHaveLength(1);
  expect([program.findVariable("turns"), program.findVariable("no_such_name")]).toEqual([
    expect.anything(),
    undefined,
  ]);
  const { units } = program.debugInfo;
  expect(units.length).toBeGreaterThan(3);
  expect(units.filter(({ byOffset }) => byOffset).map(({ root }) => root.name)).toEqual([
    expect.stringContaining("loops.c"),
  ]);
});
