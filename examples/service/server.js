// A service around an instrumented module. docs/monitoring.md shows how to run it.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { PrometheusExporter } from "@opentelemetry/exporter-prometheus";
import { MeterProvider } from "@opentelemetry/sdk-metrics";
import { instantiate, observeReport } from "whamm-ts/host";

const [path = "output.wasm", port = "8080"] = process.argv.slice(2);

const app = await instantiate(await readFile(path), {
  sides: (name) => readFile(path.replace(/\.wasm$/, `.${name}.wasm`)),
});

const exporter = new PrometheusExporter({ preventServerStart: true });
const meter = new MeterProvider({ readers: [exporter] }).getMeter("collatz");
observeReport(meter, app);

const server = createServer((request, response) => {
  if (request.url === "/metrics") return exporter.getMetricsRequestHandler(request, response);
  const [, start] = /^\/steps\/(\d{1,9})$/.exec(request.url) ?? [];
  response.writeHead(start ? 200 : 404, { "content-type": "text/plain" });
  response.end(start ? `${app.exports.steps(Number(start))}\n` : "try /steps/27 or /metrics\n");
});
server.listen(Number(port), "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
