import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    // Loading Binaryen takes about a second, so the files of one worker share it.
    isolate: false,
    // By default one core stays idle, which on two doubles the time.
    maxWorkers: "100%",
    server: { deps: { external: [/dist.generated/] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
