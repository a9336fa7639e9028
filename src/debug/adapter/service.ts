// The thread that runs a program for an editor.
import { parentPort, receiveMessageOnPort } from "node:worker_threads";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { fail, messageOf } from "../../diagnostics/diagnostic.js";
import type { Session, SessionSettings } from "../session.js";
import { breakpointHandlers } from "./breakpoints.js";
import { Editor } from "./editor.js";
import { attempt, diagnosticsText } from "./errors.js";
import { memoryHandlers } from "./memory.js";
import { FLAG, type AdapterData, type Handlers, type Message } from "./messages.js";
import { Runner } from "./runner.js";
import { stackHandlers } from "./stack.js";
import { Variables } from "./variables.js";

export type FrontEnd = Pick<SessionSettings, "write" | "complain" | "output" | "isInterrupted" | "chores">;

const post = (message: Message): void => parentPort!.postMessage(message);
const send = (event: string, body?: unknown): void => post({ kind: "event", event, body });

/** `pathOf` finds a source file on this machine. */
export function serveEditor(
  { editor: settings, flags }: AdapterData<unknown>,
  open: (frontEnd: FrontEnd) => Session,
  pathOf: (file: string) => string | undefined,
): void {
  const decoders = [new TextDecoder(), new TextDecoder()];
  const write = (output: string, category = "console"): void => send("output", { category, output });
  const attend = (): void => {
    for (let next; (next = receiveMessageOnPort(parentPort!));) answer(next.message);
  };
  const { value: session, error } = attempt(() =>
    open({
      write,
      complain: (diagnostics) => write(`${diagnosticsText(diagnostics)}\n`),
      output(stream, bytes) {
        const text = decoders[stream - 1].decode(bytes.slice(), { stream: true });
        if (text) write(text, stream === 1 ? "stdout" : "stderr");
      },
      isInterrupted: () => Atomics.load(flags, FLAG.pause) === 1,
      chores: { areWaiting: () => Atomics.load(flags, FLAG.waiting) > 0, attend },
    }),
  );
  post({ kind: "ready", error });
  if (!session) return;

  const editor = new Editor(session, settings, send, pathOf);
  const variables = new Variables(editor);
  const runner = new Runner(editor, variables);
  const handlers: Handlers = {
    ...breakpointHandlers(editor, variables),
    ...stackHandlers(editor),
    ...memoryHandlers(editor),
    ...variables.handlers,
    ...runner.handlers,
  };

  function answer(request: DebugProtocol.Request): void {
    Atomics.sub(flags, FLAG.waiting, 1);
    const { command } = request;
    const handle = (): unknown =>
      Object.hasOwn(handlers, command)
        ? handlers[command](request.arguments as never)
        : fail(`\`${command}\` is not supported`);
    try {
      const { value: body, error } = attempt(handle);
      post({ kind: "response", request, body, error });
    } catch (error) {
      // Such as arguments of the wrong type. The session is worth more than the request.
      post({ kind: "response", request, error: `cannot answer \`${command}\`: ${messageOf(error)}` });
    }
  }

  parentPort!.on("message", (request: DebugProtocol.Request) => {
    answer(request);
    runner.run();
  });
}
