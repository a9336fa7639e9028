// `whamm dap`, driven as an editor drives it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { NODES, ROOT, workspace } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";
import { SHARES } from "./debugging.js";
import { editorOn } from "./editing.js";

const SOURCE = join(ROOT, "examples/debug/grades.c");
const grades = () => ({ program: buildProgram(SOURCE), sourceRoots: [ROOT] });
const lineOf = (text) =>
  1 +
  readFileSync(SOURCE, "utf8")
    .split("\n")
    .findIndex((line) => line.includes(text));
const atLines = (...breakpoints) => ["setBreakpoints", { source: { path: SOURCE }, breakpoints }];

describe.each(NODES)("on Node %i", (_, node) => {
  it("stops at a trap, shows the values behind it, and goes on once they are mended", async () => {
    const { launch, ask, go, top, scope, children, output } = await editorOn(node);
    expect(await launch(grades())).toMatchObject({ reason: "exception", text: "divide by zero" });
    expect(await ask("exceptionInfo")).toMatchObject({ exceptionId: "trap", description: "divide by zero" });
    expect(await top()).toMatchObject({
      name: "average",
      line: lineOf("sum / count"),
      source: { path: SOURCE },
    });
    const locals = await scope("Locals", 2);
    const course = await children(locals.course);
    expect(course.name.value).toMatch(/^0x\w+ "botany"$/);
    expect(course.count).toMatchObject({ value: "0", type: "int", evaluateName: "(*course).count" });
    const { data } = await ask("readMemory", { memoryReference: course.name.memoryReference, count: 6 });
    expect(atob(data)).toBe("botany");
    await ask("writeMemory", { memoryReference: course.name.memoryReference, data: btoa("B") });
    const { reference } = await scope("Wasm stack");
    expect(
      await ask("setVariable", { variablesReference: reference, name: "arg0", value: "1" }),
    ).toMatchObject({ value: "1" });
    expect(await go("continue")).toEqual({ exitCode: 0 });
    expect(output.stdout).toBe("algebra: 82\nBotany: 0\nchemistry: 71\n");
  });
});

it("breaks at lines and functions, with conditions, counts and messages, and steps both ways", async () => {
  const { launch, ask, go, top, scope, value, output } = await editorOn();
  const sum = lineOf("sum +=");
  const stop = await launch(
    grades(),
    atLines(
      { line: sum, condition: "i == 2" },
      { line: lineOf("int grade ="), logMessage: "{course->count} grades" },
    ),
  );
  expect(stop).toMatchObject({ reason: "breakpoint", hitBreakpointIds: [1] });
  expect([await value("sum"), await value("*grades@count"), output.console]).toEqual([
    "155",
    "{70, 85, 91}",
    "3 grades\n",
  ]);
  await ask("setExpression", { expression: "grades[2]", value: "sum - 10", frameId: 1 });
  const lines = [];
  for (const request of ["next", "next", "stepBack", "stepBack", "stepOut"])
    lines.push((await go(request), await top()).line);
  expect(lines).toEqual([sum - 1, sum + 1, sum - 1, sum, lineOf("int grade =")]);
  expect((await scope("Locals"))["(returned)"].value).toBe("100");
  expect(await go("reverseContinue")).toMatchObject({ reason: "breakpoint" });

  const { breakpoints } = await ask(...atLines({ line: 999 }, { line: sum, condition: "nothing" }));
  expect(breakpoints.map(({ verified, message }) => !verified && message)).toEqual([
    expect.stringContaining("no code at or after line 999"),
    expect.stringContaining("`nothing` is not defined"),
  ]);
  await ask("setFunctionBreakpoints", { breakpoints: [{ name: "print_course" }] });
  await go("continue");
  expect(await value("course->name")).toMatch(/"botany"/);
  await expect(value("course->nme")).rejects.toThrow("did you mean `name`?");
  const { targets } = await ask("completions", { text: "course->c", column: 10, frameId: 1 });
  expect(targets.map(({ label }) => label)).toEqual(["count"]);
});

it("watches a value from the tree, forwards and backwards", async () => {
  const { launch, ask, go, scope, value, top } = await editorOn();
  expect(await launch({ ...grades(), stopOnEntry: true })).toMatchObject({ reason: "entry" });
  const { reference } = await scope("Statics");
  const { dataId } = await ask("dataBreakpointInfo", { variablesReference: reference, name: "printed" });
  await ask("setDataBreakpoints", { breakpoints: [{ dataId }] });
  expect(await go("continue")).toMatchObject({
    reason: "data breakpoint",
    text: expect.stringContaining("from 0 to 1"),
  });
  expect(await go("continue")).toMatchObject({ reason: "exception" });
  await go("reverseContinue");
  expect([await value("printed"), (await top()).line]).toEqual(["0", lineOf("printed++")]);
  await expect(ask("variables", { variablesReference: reference })).rejects.toThrow("earlier stop");
});

it("takes a recording, and steps out of a library whose source is not there", async () => {
  const { launch, ask, go, top, scope, children } = await editorOn();
  const source = join(ROOT, "examples/debug/ledger.c");
  const { whamm, path } = workspace({ "ledger.wasm": readFileSync(buildProgram(source)) });
  whamm("run ledger.wasm --record ledger.wrec");
  expect(await launch({ program: path("ledger.wrec"), sourceRoots: [ROOT] })).toMatchObject({
    text: "divide by zero",
  });
  const { batch, reference } = await children((await scope("Statics")).config);
  expect(batch).toMatchObject({ value: "0", evaluateName: "config.batch" });
  const { dataId } = await ask("dataBreakpointInfo", { variablesReference: reference, name: "batch" });
  await ask("setDataBreakpoints", { breakpoints: [{ dataId }] });
  await go("reverseContinue");
  expect((await top()).source.origin).toBe("disassembly");
  await go("stepBack");
  expect(await top()).toMatchObject({ name: "rename_account", source: { path: source } });
  expect(await go("next")).toMatchObject({ reason: "data breakpoint" });
  await go("next");
  expect((await top()).name).toBe("rename_account");
  await go("stepOut");
  expect(await top()).toMatchObject({ name: "book", source: { path: source } });
});

it("shows the instructions of a module without source, and breaks at them", async () => {
  const { launch, ask, go, top, scope } = await editorOn();
  const program = workspace({ "app.wat": SHARES }).path("app.wat");
  await launch({ program, invoke: "total 2", stopOnEntry: true });
  const { source, instructionPointerReference: memoryReference } = await top();
  const { content } = await ask("source", { source, sourceReference: source.sourceReference });
  const line = content.split("\n").findIndex((each) => each.includes("call $share")) + 1;
  await ask("setBreakpoints", { source, breakpoints: [{ line, hitCondition: "2" }] });
  await go("continue");
  expect([(await top()).line, (await scope("Wasm locals")).n.value]).toEqual([line, "1"]);

  const { instructions } = await ask("disassemble", {
    memoryReference,
    instructionOffset: -10,
    instructionCount: 12,
  });
  expect(instructions.map(({ instruction }) => instruction.trim()).join()).toMatch(
    /^,,global.get.*i32.div_s,end,loop,local.get/,
  );
  const division = instructions.find(({ instruction }) => instruction.includes("div_s")).address;
  await ask("setInstructionBreakpoints", { breakpoints: [{ instructionReference: division }] });
  await go("continue");
  expect((await top()).instructionPointerReference).toBe(division);
  expect(await scope("Wasm stack")).toMatchObject({ arg0: { value: "1" }, arg1: { value: "100" } });
  await go("stepBack", { granularity: "instruction" });
  expect((await scope("Wasm globals")).calls.value).toBe("2");
  expect((await top()).line).toBe(6);
});

it("pauses a running program, takes breakpoints while it runs, and stops at throws", async () => {
  const { launch, ask, go, next, top } = await editorOn();
  const text = `(module (tag $e) (global $on (mut i32) (i32.const 0)) (func $work)
    (func (export "_start") (loop (call $work) (br_if 0 (i32.eqz (global.get $on)))) (block (try_table (catch $e 0) (throw $e)))))`;
  await launch({ program: workspace({ "app.wat": text }).path("app.wat"), stopOnEntry: true });
  await ask("continue");
  expect(await go("pause")).toMatchObject({ reason: "pause" });
  await ask("continue");
  await expect(ask("next")).rejects.toThrow("is running");
  const stopped = next();
  await ask("setFunctionBreakpoints", { breakpoints: [{ name: "work" }] });
  expect([(await stopped).reason, (await top()).name]).toEqual(["breakpoint", "work"]);
  await ask("evaluate", { expression: "on = 1", context: "repl" });
  await ask("setExceptionBreakpoints", { filters: ["throw"] });
  expect(await go("continue")).toMatchObject({ reason: "exception" });
  expect(await go("continue")).toEqual({ exitCode: 0 });
});

it("refuses a bad launch, and takes a good one afterwards", async () => {
  const { ask, launch, go } = await editorOn();
  await expect(ask("stackTrace")).rejects.toThrow("no program");
  await expect(ask("launch", {})).rejects.toThrow("`program` is missing");
  await expect(ask("launch", { program: SOURCE })).rejects.toThrow("grades.c");
  await expect(ask("launch", { ...grades(), args: "a b" })).rejects.toThrow("must be a list");
  await expect(ask("launch", { ...grades(), invoke: ["nothing"] })).rejects.toThrow("exports no function");
  await launch(grades());
  await expect(ask("constructor")).rejects.toThrow("not supported");
  await expect(ask("setBreakpoints", {})).rejects.toThrow("cannot answer");
  expect(await go("continue")).toEqual({ exitCode: 134 });
});
