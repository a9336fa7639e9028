// A service that knows nothing of probes, for `whamm exec --listen`. docs/monitoring.md shows how to run it.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";

const [path = "collatz.wasm", port = "8080"] = process.argv.slice(2);
const { instance } = await WebAssembly.instantiate(await readFile(path));

const server = createServer(({ url }, response) => {
  response.end(`${instance.exports.steps(Number(url.split("/").pop()))}\n`);
});
server.listen(Number(port), "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
