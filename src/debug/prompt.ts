// Where commands come from: the command line first, then a terminal or a pipe.
import { createInterface } from "node:readline";
import { printable } from "../diagnostics/render.js";
import type { Completion, Executed, SessionThread } from "./thread.js";

const PROMPT = "(whamm) ";
const HISTORY_LENGTH = 1000;

export interface Console {
  write(text: string): void;
  warn(message: string, hint?: string): void;
}

/** Ctrl-C stops the program. A second one, for a program that waits in a system call, leaves the third to the system. */
async function execute(thread: SessionThread, line: string, console: Console): Promise<Executed> {
  const onSignal = (): void => {
    if (thread.stop()) return;
    console.warn(
      "the program will stop when its system call returns",
      "it may wait for input; a further Ctrl-C ends the debugger",
    );
    process.off("SIGINT", onSignal);
  };
  process.on("SIGINT", onSignal);
  try {
    return await thread.execute(line);
  } finally {
    process.off("SIGINT", onSignal);
  }
}

/** Each line is shown, so that the output reads as a session does. Gives false after `quit`. */
async function follow(
  thread: SessionThread,
  lines: Iterable<string> | AsyncIterable<string>,
  console: Console,
): Promise<boolean> {
  for await (const given of lines) {
    const line = given.trim();
    if (line === "") continue;
    console.write(`${PROMPT}${printable(line.replaceAll("\t", " "))}\n`);
    if ((await execute(thread, line, console)).hasQuit) return false;
  }
  return true;
}

async function converse(thread: SessionThread, console: Console): Promise<void> {
  const { stdin } = process;
  const output = process.stdout.isTTY ? process.stdout : process.stderr;
  const editor = createInterface({
    input: stdin,
    output,
    prompt: PROMPT,
    historySize: HISTORY_LENGTH,
    completer: (line: string, done: (error: Error | null, found?: Completion) => void) =>
      void thread.complete(line).then((found) => done(null, found), done),
  });
  let isOpen = true;
  editor.on("close", () => (isOpen = false));
  editor.on("SIGINT", () => {
    editor.write(null, { ctrl: true, name: "e" });
    editor.write(null, { ctrl: true, name: "u" });
    output.write("^C  (`quit` or Ctrl-D ends the debugger)\n");
    editor.prompt();
  });
  try {
    let repeat: string | undefined;
    editor.prompt();
    for await (const line of editor) {
      // The program gets the terminal as a shell would leave it, so that it can read lines and Ctrl-C is a signal.
      if (isOpen) editor.pause();
      stdin.setRawMode(false);
      const executed = await execute(thread, line.trim() || (repeat ?? ""), console);
      if (executed.hasQuit) return;
      repeat = executed.repeat;
      if (!isOpen) continue;
      stdin.setRawMode(editor.terminal);
      editor.prompt();
    }
    output.write("\n");
  } finally {
    editor.close();
  }
}

/** Until `quit`, or the end of the input. */
export async function takeCommands(
  thread: SessionThread,
  first: readonly string[],
  console: Console,
): Promise<void> {
  const lines = first.flatMap((each) => each.split(/\r?\n/));
  if (!(await follow(thread, lines, console))) return;
  if (process.stdin.isTTY) return converse(thread, console);
  await follow(thread, createInterface({ input: process.stdin, crlfDelay: Infinity }), console);
  // After `quit`, a pipe that is still open would keep the process alive.
  process.stdin.destroy();
}
