// The standard streams of a program that an operation runs.
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writing } from "../files/system-error.js";

export interface StreamOptions {
  /** By default the result has what the program wrote. With "inherit" it uses the streams of this process. */
  readonly stdio?: "capture" | "inherit";
  /** What the program reads as its standard input, unless it inherits that. */
  readonly input?: string | Uint8Array;
}

/** Empty with `stdio: "inherit"`. */
export interface CapturedOutput {
  readonly stdout: string;
  readonly stderr: string;
}

export type Descriptors = readonly [stdin: number, stdout: number, stderr: number];

/** Captures in files, which unlike pipes never make a program wait for a reader. */
export async function withStreams<Result>(
  { stdio, input = "" }: StreamOptions,
  action: (descriptors: Descriptors) => Promise<Result>,
): Promise<Result & CapturedOutput> {
  if (stdio === "inherit") return { ...(await action([0, 1, 2])), stdout: "", stderr: "" };
  const folder = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), "whamm-")));
  const opened: number[] = [];
  const open = (name: string, flags: string): number => {
    opened.push(openSync(join(folder, name), flags));
    return opened.at(-1)!;
  };
  try {
    writeFileSync(join(folder, "in"), input);
    const descriptors = [open("in", "r"), open("out", "a"), open("err", "a")] as const;
    const [stdout, stderr] = [open("out", "r"), open("err", "r")];
    // The files live on while they are open, and nothing is left if this process is killed.
    rmSync(folder, { recursive: true });
    const result = await action(descriptors);
    return { ...result, stdout: readFileSync(stdout, "utf8"), stderr: readFileSync(stderr, "utf8") };
  } finally {
    opened.forEach((descriptor) => closeSync(descriptor));
    rmSync(folder, { recursive: true, force: true });
  }
}
