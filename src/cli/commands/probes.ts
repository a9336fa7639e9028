// whamm probes
import { builtInProbe, builtInProbeNames } from "../../compiler/built-in-probes.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { columns } from "../terminal/columns.js";

const OPTIONS = { name: { type: "string", describe: "The probe whose source to print" } } as const;

const summaryOf = (name: string): string => /^\/\/ *(.*)/.exec(builtInProbe(name).text)?.[1] ?? "";

function handler({ name }: Arguments<typeof OPTIONS>): void {
  if (name !== undefined) return write(STDOUT, builtInProbe(name).text);
  write(STDOUT, [
    ...columns(
      builtInProbeNames().map((each) => [each, summaryOf(each)]),
      "",
    ),
    "\n`whamm run -p NAME app.wasm` runs one, and `whamm probes NAME` prints it.\n",
  ]);
}

export default defineCommand(OPTIONS, handler);
