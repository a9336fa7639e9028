// The hook has only the permissions that the user has given the program. It never asks for one, not even by a prompt.
import { dirname } from "node:path";
import type { Loose } from "../hook/intercept.js";
import { SESSION_VARIABLE } from "../node/mailbox-files.js";
import { onFirstExports } from "./first-exports.js";
import { Deno } from "./runtime.js";

const isGranted = (permission: Loose): boolean => Deno.permissions.querySync(permission).state === "granted";

/**
 * Gives the session's mailbox folder if the hook may use it. Otherwise it prints which permissions the hook needs, once
 * the program has an instance. Pass the folder as `known` to avoid reading the environment.
 */
export function permittedFolder(hookPath: string, known?: string): string | undefined {
  const knowsFolder = known !== undefined || isGranted({ name: "env", variable: SESSION_VARIABLE });
  const folder: string | undefined = known ?? (knowsFolder ? Deno.env.get(SESSION_VARIABLE) : undefined);
  if (knowsFolder && !folder) return undefined;
  const needs = [
    { name: "read", path: dirname(hookPath) },
    { name: "read", path: folder },
    { name: "write", path: folder },
  ];
  if (folder && needs.every(isGranted)) return folder;

  const temporary = folder ? dirname(folder) : "${TMPDIR:-/tmp}";
  const flags = `--allow-env=${SESSION_VARIABLE} --allow-read="${temporary},${dirname(hookPath)}" --allow-write="${temporary}"`;
  let isTold = false;
  onFirstExports(() => {
    if (!isTold)
      console.error(
        `warning: Deno runs WebAssembly without probes here, since the hook of \`whamm exec\` lacks permissions\n  hint: it needs ${flags}`,
      );
    isTold = true;
  });
  return undefined;
}
