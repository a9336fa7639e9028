// Prometheus scrapes two copies of examples/service. Needs Debian's prometheus and wabt, and Go.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../report/consumers/scratch.js";
import { get, startServer, startService } from "./service.js";

/** Gives a function that makes an expectation of a query's first value, which is asked until it holds. */
async function startPrometheus(targets) {
  const folder = scratchFolder();
  const config = readFileSync("examples/service/prometheus.yml", "utf8");
  writeFileSync(join(folder, "config.yml"), config.replace(/\[.*\]/, JSON.stringify(targets)));
  const flags = [
    `--config.file=${folder}/config.yml`,
    `--storage.tsdb.path=${folder}/data`,
    "--web.listen-address=127.0.0.1:0",
  ];
  const prometheus = await startServer("prometheus", flags, "stderr", /msg="Listening on".* address=(\S+)/);
  async function answer(query) {
    const { data } = JSON.parse(await get(prometheus, `/api/v1/query?query=${encodeURIComponent(query)}`));
    return Number(data.result[0]?.value[1]);
  }
  return (query) => expect.poll(() => answer(query), { timeout: 60_000, interval: 250 });
}

/** The service's own address, and that which `--listen` has printed, on loopback. */
async function startUnderExec(address) {
  const app = join(scratchFolder(), "collatz.wasm");
  execFileSync("wat2wasm", ["--debug-names", "examples/service/collatz.wat", "-o", app]);
  const command = `exec "$0" dist/cli/main.js exec examples/service/metrics.mm -p latency -p profile \
    --listen ${address} -- "$0" examples/service/plain.js "$1" 0 2>&1`;
  let live;
  const service = await startServer(
    "sh",
    ["-c", command, process.execPath, app],
    "stdout",
    /^http:\/\/(.+)/,
    (line) => {
      live ??= /the report is at (\S+)/.exec(line)?.[1];
    },
  );
  return { service, live, metrics: `127.0.0.1:${new URL(live).port}` };
}

// One service sees only small inputs and the other a large one, so each by itself would need other buckets.
async function sendRequests(small, large) {
  for (const start of [5, 6, 6]) await get(small, `/steps/${start}`);
  expect(await get(large, "/steps/1000")).toBe("111\n");
}
const CALLS = 6 + 9 + 9 + 112;

test("services with the OpenTelemetry bridge add up", async () => {
  const services = [await startService(), await startService()];
  const valueOf = await startPrometheus(services);
  await sendRequests(...services);
  await valueOf("sum(whamm_calls_total)").toBe(CALLS);
  await valueOf("histogram_quantile(0.875, sum by (le) (whamm_inputs_bucket_total))").toBe(767);
});

test("services under `exec --listen` add up, also across a reset", async () => {
  const [open, own] = [await startUnderExec("0.0.0.0:0"), await startUnderExec("0")];
  await sendRequests(own.service, open.service);
  // These requests are to lie ahead of the first scrape, and so outside any rate.
  for (const [{ metrics }, count] of [
    [own, 3],
    [open, 1],
  ])
    await expect
      .poll(() => get(metrics, "/metrics"), { timeout: 60_000 })
      .toContain(`whamm_inputs_count ${count}\n`);
  const valueOf = await startPrometheus([open.metrics, own.metrics]);
  // `latency` has taken the name `calls`.
  await valueOf("sum(whamm_calls_2)").toBe(CALLS);
  await valueOf("histogram_quantile(0.875, sum by (le) (whamm_inputs_bucket))").toBe(767);
  await valueOf("sum(whamm_nanoseconds_count)").toBe(4);
  expect(await get(open.metrics, "/metrics")).toMatch(/^# TYPE whamm_total_ns counter$/m);
  const top = execFileSync("go", ["tool", "pprof", "-top", `http://${open.metrics}/profile`], {
    env: { ...process.env, PPROF_TMPDIR: scratchFolder() },
    stdio: "pipe",
  });
  expect(`${top}`).toMatch(/ triple$/m);

  await fetch(own.live.replace("?", "reset?"), { method: "POST" });
  await get(own.service, "/steps/100");
  await valueOf("sum(resets(whamm_inputs_count[5m]))").toBe(1);
  await valueOf("sum(whamm_inputs_count)").toBe(2);
  // The one sample since the first scrape lies between 63 and 127.
  await valueOf("histogram_quantile(0.5, sum by (le) (rate(whamm_inputs_bucket[5m])))").toBeCloseTo(95);
});
