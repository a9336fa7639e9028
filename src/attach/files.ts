// The files that are loaded by path. The paths also work from the command's bundle, which lies at the same depth in
// dist/.
import { fileURLToPath } from "node:url";

const built = (path: string): string => fileURLToPath(new URL(`../attach/${path}`, import.meta.url));

export const NODE_HOOK = built("node-hook.cjs");
export const PAGE_HOOK = built("page-hook.js");
export const TEST_RUNNER = built("../cli/test-runner.js");
export const BUILD_THREAD = built("session/build-thread.js");
