// Makes a checkout ready to use. Installing runs the build, as npm's `prepare` step.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const isInstalled = existsSync("node_modules/.package-lock.json");
execSync(isInstalled ? "npm run --silent build" : "npm ci --include=dev --no-audit --no-fund", {
  stdio: "inherit",
});
