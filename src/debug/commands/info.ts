// `info` and its topics.
import { fail } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { typeOfFunction } from "../../wasm/module.js";
import { describeFuncType } from "../../wasm/types.js";
import { reportLines } from "../probes/report.js";
import type { Session } from "../session.js";
import { hex } from "../values/value.js";
import type { Command } from "./command.js";
import { listDisplays } from "./displays.js";
import { selectFrame, showGlobals, showLocals } from "./frames.js";
import { listPoints } from "./stopping.js";

function listFunctions(session: Session, part: string): void {
  const { module } = session.build.app;
  const lines = session.symbols.allNames.flatMap((name, fid) => {
    const origin = module.imported.function[fid] ? ", imported" : "";
    return name.includes(part)
      ? `${`#${fid}`.padEnd(5)} ${name} ${describeFuncType(typeOfFunction(module, fid))}${origin}`
      : [];
  });
  session.sayAll(lines, `No function has \`${part}\` in its name.`);
}

const TOPICS: Readonly<Record<string, Command["run"]>> = {
  breakpoints: listPoints,
  watchpoints: listPoints,
  functions: listFunctions,
  frame: (session) => selectFrame(session),
  args: (session) => showLocals(session, "parameters"),
  locals: (session) => showLocals(session),
  globals: showGlobals,
  display: listDisplays,
  report: (session) => session.sayAll(reportLines(session), "The scripts have nothing to report."),
  memory(session) {
    const { length } = session.machine.memory;
    session.say(`The memory has ${length} bytes, and ends at ${hex(length)}.`);
  },
  sources: (session) =>
    session.sayAll([...(session.symbols.lines?.files() ?? ["The module has no source lines."])].sort()),
};
const NAMES = Object.keys(TOPICS);

export const INFO: Command = {
  usage: "info [TOPIC]",
  aliases: ["i"],
  summary: "List the breakpoints, functions, sources and more",
  details: [
    `The topics are ${NAMES.join(", ")}.`,
    "`info report` shows the report of the scripts, as it is at this moment of the run.",
    "`info functions TEXT` lists those with TEXT in their name.",
  ],
  takes: NAMES,
  run(session, argument) {
    const [, word, rest] = /^(\S*)\s*(.*)$/s.exec(argument)!;
    const topic =
      NAMES.find((name) => name.startsWith(word)) ??
      fail(
        `\`${word}\` is not a topic of \`info\``,
        didYouMean(word, NAMES) ?? `they are ${NAMES.join(", ")}`,
      );
    TOPICS[topic](session, rest);
  },
};
