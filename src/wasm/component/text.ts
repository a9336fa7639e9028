// Components as text, through the wasm-tools that jco brings. They are loaded only when text comes or is asked for.
import { fail, messageOf } from "../../diagnostics/diagnostic.js";
import { decodeText, normaliseText } from "../text-encoding.js";
import { isComponent } from "./definitions.js";

const tools = (): Promise<typeof import("@bytecodealliance/jco-transpile/wasm-tools")> =>
  import("@bytecodealliance/jco-transpile/wasm-tools");

const textOf = (input: Uint8Array | string): string =>
  normaliseText(typeof input === "string" ? input : decodeText(input));

function startsComponent(text: string): boolean {
  const blank = /\s+|;;.*|\(;[^]*?;\)/y;
  let start = 0;
  while (blank.test(text)) start = blank.lastIndex;
  return /^\(\s*component[\s()]/.test(text.slice(start, start + 100));
}

/** As Wasm and recordings have. Those may be far too large to decode, and no text starts so. */
const hasSignature = ([first, second]: Uint8Array): boolean =>
  first === 0 && /[a-z]/.test(String.fromCharCode(second));

/** Whether it is a component, as a binary or as text. */
export function holdsComponent(input: unknown): boolean {
  if (input instanceof Uint8Array && hasSignature(input)) return isComponent(input);
  return (typeof input === "string" || input instanceof Uint8Array) && startsComponent(textOf(input));
}

/** For what works on core modules only. `what` is the command or the option. */
export function refuseComponent(input: unknown, label: string, what: string): void {
  if (!holdsComponent(input)) return;
  fail(
    `${what} takes a core module, and ${label} is a component`,
    "build the program for wasm32-wasip1, or pass the module that the component was made from; " +
      "`whamm run -p trace` takes the component itself",
  );
}

/** jco throws what its tools return. */
export const reasonOf = (thrown: unknown): string =>
  messageOf((thrown as { payload?: unknown })?.payload ?? thrown);

export async function componentBinary(input: Uint8Array | string, label: string): Promise<Uint8Array> {
  if (typeof input !== "string" && isComponent(input)) return input;
  const { parse } = await tools();
  return parse(textOf(input)).catch((thrown) => {
    const [problem, place = ""] = [
      reasonOf(thrown).split("\n")[0],
      /<anon>(:\d+:\d+)/.exec(reasonOf(thrown))?.[1],
    ];
    return fail(
      `${label}${place} is not valid WebAssembly text: ${problem}`,
      "correct the text, or pass a binary",
    );
  });
}

export const printComponent = async (bytes: Uint8Array): Promise<string> => (await tools()).print(bytes);
