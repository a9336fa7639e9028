// The files that are loaded by path. The paths also work from the command's bundle, which lies at the same depth in
// dist/.
import { fileURLToPath } from "node:url";

export const attachFile = (path: string): string =>
  fileURLToPath(new URL(`../attach/${path}`, import.meta.url));

export const NODE_HOOK = attachFile("node-hook.cjs");
export const PAGE_HOOK = attachFile("page-hook.js");
export const TEST_RUNNER = attachFile("../cli/bundle-test-runner.js");
export const BUILD_PROCESS = attachFile("../cli/bundle-build-process.js");
