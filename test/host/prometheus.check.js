// Needs Debian's prometheus.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../report/consumers/scratch.js";
import { get, startServer, startService } from "./service.js";

test("Prometheus scrapes the example service, and answers queries about it", async () => {
  const service = await startService();
  expect(await get(service, "/steps/27")).toBe("111\n");

  const folder = scratchFolder();
  const job = { job_name: "collatz", scrape_interval: "1s", static_configs: [{ targets: [service] }] };
  writeFileSync(join(folder, "config.yml"), JSON.stringify({ scrape_configs: [job] }));
  const flags = [
    `--config.file=${folder}/config.yml`,
    `--storage.tsdb.path=${folder}/data`,
    "--web.listen-address=127.0.0.1:0",
  ];
  const prometheus = await startServer("prometheus", flags, "stderr", /msg="Listening on".* address=(\S+)/);
  const valueOf = (query) =>
    expect.poll(
      async () =>
        JSON.parse(await get(prometheus, `/api/v1/query?query=${encodeURIComponent(query)}`)).data.result[0]
          ?.value[1],
      { timeout: 60_000, interval: 250 },
    );

  await valueOf('whamm_calls_total{key="triple"}').toBe("41");
  await valueOf("histogram_quantile(1, whamm_inputs_bucket_total)").toBe("31");
  await get(service, "/steps/6");
  await valueOf("sum(whamm_calls_total)").toBe(String(112 + 9));
});
