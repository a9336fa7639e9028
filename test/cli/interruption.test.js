// `whamm run` reports however the run ends.
import { describe, expect, it } from "vitest";
import { command, COUNT_HELLOS } from "./programs.js";
import { NODES, valuesOf, workspace } from "./whamm.js";

const SCRIPT = `${COUNT_HELLOS} report var ends: u32; wasm:end { ends++; }`;
const READS = `(i32.store (i32.const 0) (i32.const 1024)) (i32.store (i32.const 4) (i32.const 16))
  (drop (call $fd_read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 12)))`;
const sleeps = (
  nanoseconds,
) => `(i32.store (i32.const 216) (i32.const 1)) (i64.store (i32.const 224) (i64.const ${nanoseconds}))
  (drop (call $poll_oneoff (i32.const 200) (i32.const 300) (i32.const 1) (i32.const 12)))`;
const RUN = "run s.mm app.wat --report r.json";

describe.skipIf(process.platform === "win32").each(NODES)("on Node %i", (_, node) => {
  const withBody = (body, script = SCRIPT) => workspace({ "app.wat": command(body), "s.mm": script }, node);

  it.each([
    ["computes", "(loop (br 0))", "SIGINT", 130],
    ["waits for input", READS, "SIGTERM", 143],
    ["sleeps", sleeps(1e12), "SIGINT", 130],
  ])("reports after a signal while the program %s", async (_, body, signal, status) => {
    const { start, read } = withBody(`(call $hello) ${body} (call $hello)`);
    const { child, ended, prints } = start(RUN);
    await prints("stdout");
    child.kill(signal);
    expect(await ended).toMatchObject({ status, stdout: "hello\n" });
    expect(valuesOf(read("r.json"))).toEqual({ hellos: 1, ends: 1 });
  });

  it("stops at --timeout, and never in the middle of a map's growth", () => {
    const { whamm, read } = withBody(
      "(loop (br 0))",
      `var m: map<u64, u8>; report var rounds: u64; report var keys: u64;
       wasm:opcode:loop:entry {
         if (rounds == 50000) { m.clear(); rounds = 0; }
         m[(rounds + 1) * 0x9e3779b97f4a7c15] = 1; rounds++;
       }
       wasm:end { for (key, value in m) { keys++; } }`,
    );
    expect(whamm(`${RUN} --timeout 0.3`).status).toBe(124);
    const { rounds, keys } = valuesOf(read("r.json"));
    expect(keys).toBe(rounds);
  });

  it("ends at a closed pipe, as the program or as a probe writes", async () => {
    const printing = `${SCRIPT} wasm:opcode:loop:entry { printf("again\\n"); }`;
    for (const { start, read } of [
      withBody("(loop (call $hello) (br 0))"),
      withBody("(loop (br 0))", printing),
    ]) {
      const { child, ended, prints } = start(RUN);
      await prints("stdout");
      child.stdout.destroy();
      expect(await ended).toMatchObject({ status: 141, stderr: "" });
      expect(valuesOf(read("r.json")).ends).toBe(1);
    }
  });
});

it.skipIf(process.platform === "win32")("reports while a reader takes nothing", async () => {
  const printing = `${SCRIPT} wasm:opcode:loop:entry { printf("again\\n"); }`;
  const { shell, read } = workspace({ "app.wat": command("(loop (call $hello) (br 0))"), "s.mm": printing });
  const reader = "n=0; until [ -e r.json ] || [ $((n += 1)) = 600 ]; do sleep 0.1; done";
  expect(shell(`whamm ${RUN} --timeout 0.5 | (${reader})`).stderr).toContain("the time limit");
  expect(valuesOf(read("r.json")).ends).toBe(1);
});

it.runIf(process.platform === "linux")(
  "reports after a signal that comes twice, as from `timeout`",
  async () => {
    const { child, ended, prints } = workspace({
      "app.wat": command("(call $hello) (loop (br 0))"),
      "s.mm": COUNT_HELLOS,
    }).start("run s.mm app.wat");
    await prints("stdout");
    // Two different signals are not merged, and both arrive as the process goes on.
    for (const signal of ["SIGSTOP", "SIGINT", "SIGTERM", "SIGCONT"]) child.kill(signal);
    expect(await ended).toMatchObject({
      status: expect.any(Number),
      stderr: expect.stringContaining("hellos  1"),
    });
  },
);

it.skipIf(process.platform === "win32")("ends at once at a second Ctrl-C", async () => {
  const { child, ended, prints } = workspace({
    "app.wat": command("(call $hello) (loop (br 0))"),
    "s.mm": `${COUNT_HELLOS} wasm:end { printf("ending\\n"); while (true) {} }`,
  }).start(RUN);
  for (let signals = 0; signals < 2; signals++) {
    await prints("stdout");
    child.kill("SIGINT");
  }
  expect(await ended).toMatchObject({ status: "SIGINT", stdout: "hello\nending\n" });
});

it("sleeps for as long as it is asked, and says which timer ran out", () => {
  const body = `(i64.store (i32.const 200) (i64.const 7)) ${sleeps(2e8)} (call $proc_exit (i32.load (i32.const 300)))`;
  const started = Date.now();
  expect(workspace({ "app.wat": command(body) }).whamm("run app.wat").status).toBe(7);
  expect(Date.now() - started).toBeGreaterThanOrEqual(200);
});

it("keeps its own streams when the program closes or replaces them", () => {
  const reopens = `(drop (call $path_open (i32.const 3) (i32.const 0) (i32.const 100) (i32.const 5) (i32.const 1)
      (i64.const 64) (i64.const 0) (i32.const 0) (i32.const 16)))
    (drop (call $fd_renumber (i32.load (i32.const 16)) (i32.const 1))) (drop (call $fd_close (i32.const 2))) (call $hello)
    (call $proc_exit (call $fd_close (i32.load (i32.const 16))))`;
  const script = `${COUNT_HELLOS} wasm:end { printf("the end\\n"); }`;
  const { whamm, read } = workspace({ "app.wat": command(reopens), "s.mm": script });
  // 8: the descriptor that was renumbered is closed.
  expect(whamm("run s.mm app.wat --dir .")).toEqual({
    status: 8,
    stdout: "the end\n",
    stderr: "hellos  1\n",
  });
  expect(read("hello")).toBe("hello\n");
});

it("shows and resets the report of a program that never pauses", async () => {
  const script = `${COUNT_HELLOS} report var rounds: u64; wasm:opcode:loop:entry { rounds++; }`;
  const { start } = workspace({ "app.wat": command("(call $hello) (loop (br 0))"), "s.mm": script });
  const { child, ended, prints } = start("run s.mm app.wat --listen 0");
  try {
    const [[url]] = await Promise.all([
      prints("stderr").then((line) => /http\S+/.exec(line)),
      prints("stdout"),
    ]);
    const values = async () => valuesOf(await (await fetch(url.replace("?", "report.json?"))).text());
    await expect.poll(async () => (await values()).hellos, { timeout: 30_000 }).toBe(1);
    await fetch(url.replace("?", "reset?"), { method: "POST" });
    await expect.poll(async () => (await values()).hellos, { timeout: 30_000 }).toBe(0);
    await expect.poll(async () => Number((await values()).rounds), { timeout: 30_000 }).toBeGreaterThan(0);
  } finally {
    child.kill("SIGTERM");
  }
  expect((await ended).status).toBe(143);
});
