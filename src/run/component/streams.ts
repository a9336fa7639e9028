// The standard streams in WASI 0.2. The shim's own go through Node's streams, which a busy worker never drains.
import { isatty } from "node:tty";
import { cli } from "@bytecodealliance/preview2-shim";
import { ERROR, INPUT, OUTPUT, type StandardStreams } from "../wasi/streams.js";
import { inputStream, instanceOf, outputStream } from "./io.js";

/** By the names of their interfaces. */
export function streamImports(streams: StandardStreams): Record<string, object> {
  const input = (): object =>
    inputStream({ read: (length) => streams.read(length), isReady: () => streams.isReadable() });
  const output = (stream: number) => (): object =>
    outputStream({ write: (bytes) => streams.write(stream, bytes) });
  const terminal = (stream: number) => (): object | undefined => {
    const type = stream === INPUT ? cli.terminalInput.TerminalInput : cli.terminalOutput.TerminalOutput;
    return isatty(streams.hosts[stream]) ? instanceOf(type, {}) : undefined;
  };
  return {
    "wasi:cli/stdin": { getStdin: input },
    "wasi:cli/stdout": { getStdout: output(OUTPUT) },
    "wasi:cli/stderr": { getStderr: output(ERROR) },
    "wasi:cli/terminal-stdin": { getTerminalStdin: terminal(INPUT) },
    "wasi:cli/terminal-stdout": { getTerminalStdout: terminal(OUTPUT) },
    "wasi:cli/terminal-stderr": { getTerminalStderr: terminal(ERROR) },
  };
}
