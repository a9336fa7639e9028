// One thread of threads.test.js.
import { parentPort, workerData } from "node:worker_threads";
import { readReport } from "whamm-ts/host";

const { module, memory, rounds } = workerData;
const instance = new WebAssembly.Instance(module, { env: { memory } });
instance.exports.work(rounds);
parentPort.postMessage(readReport(instance));
