// The hook's instances and the session's totals, joined by a link whose messages can be held back.
import { setImmediate as nextTask } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { Instances } from "../../src/attach/hook/instances.js";
import { HOOK_EXPORT } from "../../src/attach/protocol.js";
import { Totals } from "../../src/attach/session/totals.js";
import { instrument } from "../../src/index.js";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

test("a snapshot that is overtaken counts once, also if its instance has been collected", async () => {
  const { wasm } = await instrument({
    app: `(module (func (export "work")))`,
    script: "report var calls: u32; wasm:func:entry { calls++; }",
  });
  const totals = new Totals(expect.fail);
  const held = [];
  const deliver = ([notice, parts]) => notice.type === "snapshot" && totals.take(notice, parts);
  const instances = new Instances({
    thread: "page",
    period: 100,
    later() {},
    nanoseconds: process.hrtime.bigint,
    tell: (...message) => held.push(message),
    hasUndelivered: () => held.length > 0,
  });
  function callTwice() {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm));
    const standIns = { [HOOK_EXPORT.countdown]: {}, "whamm:attach"() {} };
    const watched = instances.add("app", {}, { ...standIns, ...exports });
    for (let call = 0; call < 2; call++) {
      instances.onAlarm(watched);
      exports.work();
      instances.snapshot();
    }
    return watched;
  }

  let isCollected = false;
  const registry = new FinalizationRegistry(() => (isCollected = true));
  registry.register(callTwice());
  while (!isCollected) await nextTask(collectGarbage());
  await nextTask();
  callTwice();
  [...held.slice(2), ...held.slice(0, 2)].forEach(deliver);
  expect(totals.byModule.get("app").rows).toMatchObject([{ name: "calls", value: 4 }]);
});

test.each(["just ahead of", "in the middle of"])(
  "a thread that is asked to end %s a message ends with its last snapshot",
  (moment) => {
    const told = [];
    let [isPosting, isAsked] = [false, false];
    const interrupt = () => {
      if (!isAsked || instances.isInProbe()) return;
      isAsked = false;
      instances.close();
    };
    const instances = new Instances({
      get thread() {
        if (moment === "just ahead of") interrupt();
        return "worker";
      },
      later() {},
      nanoseconds: process.hrtime.bigint,
      isPosting: () => isPosting,
      tell(notice) {
        expect(isPosting).toBe(false);
        isPosting = true;
        interrupt();
        told.push(notice);
        isPosting = false;
      },
    });
    isAsked = true;
    const standIns = { [HOOK_EXPORT.countdown]: {}, "whamm:attach"() {} };
    instances.add("app", {}, standIns);
    interrupt();
    expect(told.toSorted((left, right) => left.sequence - right.sequence).at(-1).isLast).toBe(true);
  },
);
