// What the adapter's two threads say to each other. One speaks the protocol, and the other runs the program.
import type { DebugProtocol } from "@vscode/debugprotocol";

/** A program has one thread. */
export const THREAD = 1;

/** Positions in the shared flags: whether to pause, and how many requests wait. */
export const FLAG = { pause: 0, waiting: 1 } as const;

export interface LaunchArguments extends DebugProtocol.LaunchRequestArguments {
  readonly program: string;
  readonly args?: readonly string[];
  /** The export and its arguments. */
  readonly invoke?: string | readonly (string | number)[];
  readonly dirs?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  readonly sourceRoots?: readonly string[];
  readonly stopOnEntry?: boolean;
  /** The file that the program reads as its standard input. */
  readonly stdin?: string;
  readonly cwd?: string;
  readonly debugFile?: string;
  readonly glue?: string;
  /** The names of built-in probes, the paths of scripts, and the values of their parameters. */
  readonly probes?: readonly string[];
  readonly scripts?: readonly string[];
  readonly parameters?: Readonly<Record<string, string | number | boolean>>;
}

/** How the editor counts, and how the program is to start. */
export interface EditorSettings {
  readonly firstLine: number;
  readonly firstColumn: number;
  readonly stopOnEntry: boolean;
  readonly noDebug: boolean;
  readonly takesInvalidated: boolean;
}

export interface AdapterData<Settings> {
  readonly settings: Settings;
  readonly editor: EditorSettings;
  readonly flags: Int32Array;
}

export type Message =
  | {
      readonly kind: "response";
      readonly request: DebugProtocol.Request;
      readonly body?: unknown;
      readonly error?: string;
    }
  | { readonly kind: "event"; readonly event: string; readonly body?: unknown }
  | { readonly kind: "ready"; readonly error?: string };

/** Gives the body of the response. */
export type Handlers = Record<string, (args: never) => unknown>;

export const MOTIONS = [
  "configurationDone",
  "continue",
  "next",
  "stepIn",
  "stepOut",
  "stepBack",
  "reverseContinue",
] as const;
