// Binaryen's C exports. Everything here is an address or a number in Binaryen's own memory.
import * as glue from "#binaryen";
import { messageOf } from "../../diagnostics/diagnostic.js";
import { binaryenStart } from "./start.js";

export type Node = number;
export type IrType = number;
/** The address of a string. */
export type IrName = number;

type RawFunction = (...args: (number | bigint | boolean)[]) => number;

let complaints: string[] | undefined;
let memory: WebAssembly.Memory;

async function instantiate(...args: Parameters<typeof binaryenStart.instantiate>): Promise<unknown> {
  const started = await binaryenStart.instantiate(...args);
  memory = Object.values(started.instance.exports).find((each) => each instanceof WebAssembly.Memory)!;
  return started;
}

/** Binaryen keeps the console functions that it finds while it loads, and prints its warnings with them. */
async function loadQuietly(): Promise<typeof import("binaryen").default> {
  const { log, error } = console;
  const divert =
    (print: typeof log) =>
    (...parts: unknown[]): unknown =>
      complaints ? complaints.push(parts.join(" ")) : print(...parts);
  Object.assign(console, { log: divert(log), error: divert(error) });
  try {
    return await glue.load(instantiate);
  } finally {
    Object.assign(console, { log, error });
  }
}

export const binaryen = await loadQuietly();
// Only reading, writing and checking a module ever throw in C++, and they run inside `quietly`.
glue.callsDirectly.value = 1;
const exported = binaryen as unknown as Record<string, RawFunction>;

/** The C API without its prefix: `api.BlockGetName` is `BinaryenBlockGetName`. */
export const api: Readonly<Record<string, RawFunction>> = Object.fromEntries(
  Object.keys(exported).flatMap((key) =>
    key.startsWith("_Binaryen") ? [[key.slice(9), exported[key]]] : [],
  ),
);

let words = new Int32Array();

/** A view is much quicker than Binaryen's accessors. It becomes empty when the memory grows. */
const heap = (): Int32Array => (words.length > 0 ? words : (words = new Int32Array(memory.buffer)));

export const loadWord = (address: number): number => heap()[address >>> 2];
export const storeWord = (address: number, value: number): void => void (heap()[address >>> 2] = value);
export const { _malloc: allocate, _free: free } = exported;

/** Binaryen refused a module or gave up. */
export class BinaryenFailure extends Error {}

/** Runs `action` without letting Binaryen print, set the exit status, or throw what is no `Error`. */
export function quietly<T>(action: (complaints: readonly string[]) => T): T {
  const [outer, { exitCode }] = [complaints, process];
  const heard: string[] = (complaints = []);
  glue.callsDirectly.value = 0;
  try {
    return action(heard);
  } catch (thrown) {
    if (thrown instanceof Error && !(thrown instanceof WebAssembly.RuntimeError)) throw thrown;
    const reason = heard.find((line) => !line.startsWith("warning")) ?? messageOf(thrown);
    throw new BinaryenFailure(reason.replace(/^\[?(Fatal|parse exception): |\]$/g, "").slice(0, 300));
  } finally {
    complaints = outer;
    glue.callsDirectly.value = Number(!outer);
    process.exitCode = exitCode;
  }
}

/** Within `quietly`, runs `action` while no C++ code can catch, which is much faster. If any throws, runs it again. */
export function directly<T>(action: () => T): T {
  const stack = glue.stackSave();
  glue.callsDirectly.value = 1;
  try {
    return action();
  } catch (thrown) {
    glue.stackRestore(stack);
    // Binaryen's glue throws a TypeError when it meets an exception that only C++ should have seen.
    const isFinal =
      thrown instanceof Error ? !(thrown instanceof TypeError) : (thrown as Error).name === "ExitStatus";
    if (isFinal) throw thrown;
  } finally {
    glue.callsDirectly.value = 0;
  }
  return action();
}

/** A copy of the text, to be freed by the caller. */
export function allocateText(text: string): IrName {
  const bytes = Buffer.from(`${text}\0`);
  const address = allocate(bytes.length);
  new Uint8Array(heap().buffer).set(bytes, address >>> 0);
  return address;
}

let [buffer, capacity] = [0, 0];

/** The values as a C array, valid until the next call. */
export function wordArray(values: readonly number[]): number {
  if (values.length > capacity) {
    free(buffer);
    buffer = allocate(4 * (capacity = 2 * values.length));
  }
  for (let at = 0; at < values.length; at++) storeWord(buffer + 4 * at, values[at]);
  return buffer;
}
