// The Debug Adapter Protocol. This thread only listens and answers, so it hears `pause` while the program runs.
import { Worker } from "node:worker_threads";
import {
  DebugSession,
  Event,
  InitializedEvent,
  OutputEvent,
  Response,
  TerminatedEvent,
} from "@vscode/debugadapter";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { messageOf, WhammError, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { STACK_MEGABYTES } from "../thread.js";
import { diagnosticsText } from "./errors.js";
import { FLAG, MOTIONS, THREAD, type AdapterData, type LaunchArguments, type Message } from "./messages.js";

/** Reads the program that `launch` names. `script` runs it, and calls `serveEditor`. */
export type Launcher = (args: LaunchArguments) => Promise<{
  readonly script: string;
  readonly settings: unknown;
  readonly warnings: readonly Diagnostic[];
}>;

const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsFunctionBreakpoints: true,
  supportsInstructionBreakpoints: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
  supportsDataBreakpoints: true,
  supportsDataBreakpointBytes: true,
  supportsExceptionInfoRequest: true,
  exceptionBreakpointFilters: [
    {
      filter: "throw",
      label: "Thrown exceptions",
      description: "Traps and uncaught exceptions always stop.",
    },
  ],
  supportsStepBack: true,
  supportsSteppingGranularity: true,
  supportsDelayedStackTraceLoading: true,
  supportsEvaluateForHovers: true,
  supportsCompletionsRequest: true,
  supportsSetVariable: true,
  supportsSetExpression: true,
  supportsValueFormattingOptions: true,
  supportsReadMemoryRequest: true,
  supportsWriteMemoryRequest: true,
  supportsDisassembleRequest: true,
  supportsTerminateRequest: true,
};
const OWN_REQUESTS = ["initialize", "launch", "disconnect", "terminate", "pause", "threads"];

export class Adapter extends DebugSession {
  private readonly flags = new Int32Array(new SharedArrayBuffer(8));
  private worker?: Worker;
  private takesInvalidated = false;
  /** Settles when the launch has ended, either way. */
  private launched?: Promise<void>;
  private readonly unanswered = new Map<number, DebugProtocol.Request>();

  constructor(private readonly launcher: Launcher) {
    super();
    this.setDebuggerLinesStartAt1(true);
    this.setDebuggerColumnsStartAt1(true);
  }

  private refuse(response: DebugProtocol.Response, message: string, showUser = false): void {
    // Braces in a format would be taken for the names of variables.
    const error = { id: 1, format: "{_text}", variables: { _text: message }, showUser };
    this.sendResponse(Object.assign(response, { success: false, message, body: { error } }));
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const isFirst = request.command === "initialize";
    request.arguments = { ...(isFirst && { pathFormat: "path" }), ...request.arguments };
    if (OWN_REQUESTS.includes(request.command)) return super.dispatchRequest(request);
    if (this.worker && !this.launched) this.forward(request);
    else void Promise.resolve(this.launched).then(() => this.forward(request));
  }

  private forward(request: DebugProtocol.Request): void {
    if (!this.worker) return this.refuse(new Response(request), "no program has been launched");
    if ((MOTIONS as readonly string[]).includes(request.command)) Atomics.store(this.flags, FLAG.pause, 0);
    this.unanswered.set(request.seq, request);
    Atomics.add(this.flags, FLAG.waiting, 1);
    this.worker.postMessage(request);
  }

  private receive(message: Message): void {
    if (message.kind === "event") this.sendEvent(new Event(message.event, message.body));
    if (message.kind !== "response") return;
    const response = new Response(message.request);
    this.unanswered.delete(message.request.seq);
    if (message.error === undefined) this.sendResponse(Object.assign(response, { body: message.body }));
    else this.refuse(response, message.error);
  }

  private endProgram(): void {
    this.worker?.removeAllListeners("message");
    void this.worker?.terminate();
    this.worker = undefined;
    for (const request of this.unanswered.values())
      this.refuse(new Response(request), "the program has ended");
    this.unanswered.clear();
  }

  private async load(args: LaunchArguments): Promise<void> {
    const { script, settings, warnings } = await this.launcher(args);
    for (const warning of warnings)
      this.sendEvent(new OutputEvent(`${diagnosticsText([warning])}\n`, "console"));
    const editor = {
      firstLine: this.convertDebuggerLineToClient(1),
      firstColumn: this.convertDebuggerColumnToClient(1),
      stopOnEntry: args.stopOnEntry === true && !args.noDebug,
      noDebug: args.noDebug === true,
      takesInvalidated: this.takesInvalidated,
    };
    const workerData: AdapterData<unknown> = { settings, editor, flags: this.flags };
    const worker = new Worker(script, { workerData, resourceLimits: { stackSizeMb: STACK_MEGABYTES } });
    const ready = await new Promise<Message>((resolve, reject) =>
      worker.once("message", resolve).once("error", reject),
    );
    if (ready.kind === "ready" && ready.error !== undefined) throw new Error(ready.error);
    this.worker = worker.on("message", (message: Message) => this.receive(message));
    worker.on("error", (error) => {
      this.sendEvent(new OutputEvent(`internal error: ${error.stack}\n`, "important"));
      this.endProgram();
      this.sendEvent(new TerminatedEvent());
    });
  }

  protected override initializeRequest(
    response: DebugProtocol.InitializeResponse,
    args: DebugProtocol.InitializeRequestArguments,
  ): void {
    this.takesInvalidated = args.supportsInvalidatedEvent === true;
    this.sendResponse(Object.assign(response, { body: CAPABILITIES }));
  }

  protected override launchRequest(
    response: DebugProtocol.LaunchResponse,
    args: DebugProtocol.LaunchRequestArguments,
  ): void {
    if (this.worker || this.launched) return this.refuse(response, "a program has been launched already");
    const onLoaded = (): void => {
      this.sendResponse(response);
      this.sendEvent(new InitializedEvent());
    };
    const onFailed = (error: unknown): void =>
      this.refuse(
        response,
        error instanceof WhammError ? diagnosticsText(error.diagnostics) : messageOf(error),
        true,
      );
    this.launched = this.load(args as LaunchArguments)
      .then(onLoaded, onFailed)
      .finally(() => (this.launched = undefined));
  }

  protected override threadsRequest(response: DebugProtocol.ThreadsResponse): void {
    this.sendResponse(Object.assign(response, { body: { threads: [{ id: THREAD, name: "main" }] } }));
  }

  protected override pauseRequest(response: DebugProtocol.PauseResponse): void {
    Atomics.store(this.flags, FLAG.pause, 1);
    this.sendResponse(response);
  }

  protected override terminateRequest(response: DebugProtocol.TerminateResponse): void {
    this.endProgram();
    this.sendResponse(response);
    this.sendEvent(new TerminatedEvent());
  }

  protected override disconnectRequest(response: DebugProtocol.DisconnectResponse): void {
    this.endProgram();
    this.sendResponse(response);
    this.shutdown();
  }
}
