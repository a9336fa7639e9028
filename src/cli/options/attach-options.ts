// The options that `exec` and `serve` share with each other, and with `run`.
import { UsageError } from "../../diagnostics/diagnostic.js";
import { FLAG, ONE } from "./option-kinds.js";

export const CACHE_OPTIONS = {
  "no-cache": { ...FLAG, describe: "Neither reads nor writes the cache of instrumented modules" },
} as const;

export const ATTACH_OPTIONS = {
  report: { ...ONE, describe: "The report's file, or - for standard output; standard error by default" },
  record: { ...ONE, describe: "Records each instance in this folder, for `run` and `debug` to replay" },
  ...CACHE_OPTIONS,
} as const;

export function parsePort(text: string, option: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) < 2 ** 16) return Number(text);
  throw new UsageError(
    `${option} takes a port, not \`${text}\``,
    "the address is always 127.0.0.1; port 0 is any that is free",
  );
}
