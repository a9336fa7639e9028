// What a command line gives to the program that it runs.
import { UsageError } from "../../diagnostics/diagnostic.js";
import { statOf } from "../../files/input-file.js";
import type { ProgramOptions } from "../../operations/program.js";
import type { Arguments } from "../option-parser.js";
import { MANY } from "./option-kinds.js";

export const PROGRAM_OPTIONS = {
  invoke: { ...MANY, describe: "NAME ARG... calls this export, and prints its results" },
  dir: { ...MANY, describe: "Grants a folder: DIR, or HOST_DIR::GUEST_DIR" },
  env: { ...MANY, describe: "Grants a variable: NAME=VALUE, or NAME to pass it on" },
} as const;

type ProgramArguments = Arguments<typeof PROGRAM_OPTIONS>;

function parseFolder(text: string): [guest: string, host: string] {
  const [, host = text, guest = text] = (!statOf(text) && /^(.+)::(.+)$/s.exec(text)) || [];
  return [guest, host];
}

function parseVariable(text: string): [string, string][] {
  const [, name, value = process.env[name]] = /^([^=]+)(?:=(.*))?$/s.exec(text) ?? [];
  if (!name) throw new UsageError(`--env ${text} names no variable`, "write --env NAME=VALUE");
  return value === undefined ? [] : [[name, value]];
}

export const programOptions = ({ invoke, dir, env, "--": args }: ProgramArguments): ProgramOptions => ({
  invoke,
  args: args?.map(String),
  env: env && Object.fromEntries(env.flatMap(parseVariable)),
  dirs: dir && Object.fromEntries(dir.map(parseFolder)),
});
