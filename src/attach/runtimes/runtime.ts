// Bun and Deno have Node's API, but neither its inspector nor its way of preloading. This folder is the hook for them.
import type { Loose } from "../hook/intercept.js";

export const { Bun, Deno } = globalThis as Loose;

/** The bundle of main.ts lies beside the hook for Node. */
export const runtimeHookBeside = (hookPath: string): string => hookPath.replace(/\.cjs$/, "-runtimes.mjs");
