import { defineConfig } from "vitest/config";

// The checks that need tools other than Node. `.ci/run` installs those.
export default defineConfig({
  test: {
    include: ["test/**/*.check.js"],
    isolate: false,
    server: { deps: { external: [/dist.generated/] } },
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
