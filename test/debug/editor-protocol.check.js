// The finer points of the Debug Adapter Protocol.
import { expect, it } from "vitest";
import { workspace } from "../cli/whamm.js";
import { SHARES } from "./debugging.js";
import { editorOn } from "./editing.js";
import { sleeper } from "./sleeper.js";

async function atEntry(text, invoke, capabilities) {
  const editor = await editorOn(undefined, capabilities);
  await editor.launch({ program: workspace({ "app.wat": text }).path("app.wat"), invoke, stopOnEntry: true });
  return editor;
}

it("answers and pauses while the program sleeps", async () => {
  const { ask, go, top, value } = await atEntry(sleeper(3_600_000));
  await ask("setFunctionBreakpoints", { breakpoints: [{ name: "poll_oneoff" }] });
  await go("continue");
  for (let round = 0; round < 2; round++) {
    await ask("continue");
    await ask("setFunctionBreakpoints", { breakpoints: [] });
    expect(await go("pause")).toMatchObject({ reason: "pause" });
    expect([(await top()).name, await value("woken")]).toEqual(["nap", "0"]);
  }
});

it("keeps the hits of a breakpoint that is sent again", async () => {
  const { ask, go, value } = await atEntry(SHARES, "total 9");
  const send = async (...breakpoints) =>
    (await ask("setFunctionBreakpoints", { breakpoints })).breakpoints.map(({ id }) => id);
  const counted = { name: "share", hitCondition: "5" };
  const [id] = await send(counted, { name: "share+3", condition: "calls == 2" });
  await go("continue");
  expect(await send({ name: "total" }, counted)).toEqual([expect.any(Number), id]);
  expect([(await go("continue")).hitBreakpointIds, await value("calls")]).toEqual([[id], "4"]);
  await send({ ...counted, hitCondition: "7" });
  expect((await go("continue"), await value("calls"))).toBe("6");
  await send();
  await send({ ...counted, hitCondition: "2" });
  expect((await go("continue"), await value("calls"))).toBe("8");
});

it("gives all elements unless it is asked for some", async () => {
  const { ask } = await atEntry(SHARES, "total 2");
  const elements = async (expression, range) => {
    const { variablesReference } = await ask("evaluate", { expression, frameId: 1 });
    return (await ask("variables", { variablesReference, ...range })).variables.map(({ name }) => name);
  };
  expect(await elements("*(int *)0@12000")).toHaveLength(12000);
  expect(await elements("*(int *)0@12000", { start: 11998, count: 0 })).toEqual(["[11998]", "[11999]"]);
  expect(await elements("*(int *)0@12000", { start: 5, count: 1 })).toEqual(["[5]"]);
  await expect(elements("*(int *)0@2000000000")).rejects.toThrow("too many");
});

it.each([true, false])(
  "writes memory in part only if allowed, with supportsInvalidatedEvent %s",
  async (supportsInvalidatedEvent) => {
    const { ask, value, client } = await atEntry(SHARES, "total 2", { supportsInvalidatedEvent });
    let invalidations = 0;
    client.on("invalidated", () => invalidations++);
    const write = { memoryReference: "0xfff0", offset: 14, data: btoa("abcd") };
    await expect(ask("writeMemory", write)).rejects.toThrow("not in the memory");
    expect(await value("load_u8(0xffff)")).toBe("0");
    expect(await ask("writeMemory", { ...write, allowPartial: true })).toEqual({
      offset: 14,
      bytesWritten: 2,
    });
    expect(await ask("writeMemory", { ...write, offset: 16, allowPartial: true })).toMatchObject({
      bytesWritten: 0,
    });
    await ask("setExpression", { expression: "n", value: "1", frameId: 1 });
    expect([await value("load_u8(0xffff)"), invalidations]).toEqual(["98", supportsInvalidatedEvent ? 2 : 0]);
  },
);

it.each([0, 1])("completes on the given line, counted from %i", async (first) => {
  const { ask } = await atEntry(SHARES, "total 2", { linesStartAt1: !!first, columnsStartAt1: !!first });
  const complete = async (place) =>
    (await ask("completions", { text: "cal\r\n1 + sca", frameId: 1, ...place })).targets;
  expect(await complete({ line: first + 1, column: first + 7 })).toEqual([
    { label: "scale", start: first + 4, length: 3 },
  ]);
  expect(await complete({ column: first + 3 })).toEqual([{ label: "calls", start: first, length: 3 }]);
});
