import { defineConfig } from "vitest/config";

// The checks that need tools other than Node. `.ci/run` installs those.
export default defineConfig({
  test: {
    include: ["test/**/*.check.js"],
    isolate: false,
    server: { deps: { external: [/dist.generated/] } },
    // Node 20 has been seen to crash, rarely, as `whamm exec` ends. The cause is not known.
    retry: 1,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
